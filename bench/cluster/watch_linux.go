package main

import (
	"log"
	"os"
	"os/exec"
	"syscall"
)

// watch stands between the launcher and a process, to learn its peak memory from the kernel.
func watch(command []string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if err := cmd.Run(); err != nil {
		return err
	}
	log.Printf("peak: %d bytes", 1024*uint64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss))
	return nil
}
