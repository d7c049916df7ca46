package blas

import "syscall"

// yieldCore offers the core to any thread that waits for it, so that polling
// takes little from a machine that other programs keep busy.
func yieldCore() { _, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) }
