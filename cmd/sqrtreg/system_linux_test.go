package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestADescriptorIsWrittenAndItsFileKept(t *testing.T) {
	s := newShell(t)
	s.ok("fit houses.csv --out m.json")
	want := s.ok("predict m.json houses.csv").out
	s.check(os.Symlink("/dev/fd/3", s.path("link")))
	// Without O_APPEND the position is shared, as in: { echo old; sqrtreg …; echo end; } > all
	for _, mode := range []int{os.O_APPEND, 0} {
		for _, name := range []string{"/dev/stdout", "/dev/stderr", "/dev/fd/3", "/proc/self/fd/3", "/proc/thread-self/fd/3", "link", "the test's"} {
			all, err := os.OpenFile(s.path("all"), os.O_WRONLY|os.O_CREATE|os.O_TRUNC|mode, 0o600)
			s.check(err)
			if name == "the test's" {
				name = fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), all.Fd())
				if mode == 0 {
					name = "/dev/fd/3" // another process's position cannot be shared
				}
			}
			_, err = all.WriteString("old\n")
			s.check(err)
			cmd := s.command("predict m.json houses.csv --quiet --out " + name)
			cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = all, all, []*os.File{all}
			s.check(cmd.Run())
			_, err = all.WriteString("end\n")
			s.check(err)
			s.check(all.Close())
			if s.read("all") != "old\n"+want+"end\n" {
				t.Errorf("%s in mode %#x left %.40q", name, mode, s.read("all"))
			}
		}
	}
}

func TestABadDescriptorIsRefusedBeforeReading(t *testing.T) {
	s := newShell(t)
	for descriptor := range 8 { // the Go runtime holds a few of these
		if descriptor != 1 && descriptor != 2 {
			s.refuses(exitFailure, fmt.Sprint("fit absent.csv --out /dev/fd/", descriptor), "not open for writing")
		}
	}
	s.write("p.svg", "old")
	for file, line := range map[string]string{"houses.csv": "", "p.svg": "--plot p.svg"} {
		shared, err := os.OpenFile(s.path(file), os.O_WRONLY|os.O_APPEND, 0)
		s.check(err)
		cmd := s.command("fit houses.csv --out /dev/fd/3 " + line)
		cmd.ExtraFiles = []*os.File{shared}
		s.check(cmd.Start())
		s.ends(cmd, exitUsage)
		s.check(shared.Close())
	}
}

func TestAFileKeepsItsOwner(t *testing.T) {
	s := newShell(t)
	const owner, group, colleague = 1234, 5678, 4321
	s.write("m.json", strings.Repeat("old", 1<<12))
	if err := os.Chown(s.path("m.json"), owner, group); err != nil {
		t.Skip("only root can give a file away:", err)
	}
	for path, mode := range map[string]os.FileMode{
		filepath.Dir(executable): 0o755, filepath.Dir(s.dir): 0o755, s.dir: 0o777, s.path("houses.csv"): 0o644, s.path("m.json"): 0o660,
	} {
		s.check(os.Chmod(path, mode))
	}
	for _, user := range []*syscall.Credential{{Uid: colleague, Gid: colleague, Groups: []uint32{group}}, {}} {
		cmd := s.command("fit houses.csv --json --out m.json")
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: user}
		printed, err := cmd.Output()
		s.check(err)
		var got syscall.Stat_t
		s.check(syscall.Stat(s.path("m.json"), &got))
		entries, err := os.ReadDir(s.dir)
		s.check(err)
		if got.Uid != owner || got.Gid != group || got.Mode&0o777 != 0o660 || s.read("m.json") != string(printed) || len(entries) != 2 {
			t.Errorf("user %d left %+v among %v", user.Uid, got, entries)
		}
	}
}

func TestSignalsEndProcessOneWithTheirOwnStatus(t *testing.T) {
	s := newShell(t)
	asProcessOne := &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWUSER | syscall.CLONE_NEWPID}
	asProcessOne.UidMappings = []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}
	s.check(syscall.Mkfifo(s.path("slow.csv"), 0o600))
	for signal, status := range map[syscall.Signal]int{syscall.SIGTERM: 143, syscall.SIGINT: 130, syscall.SIGHUP: 129} {
		cmd := s.command("fit slow.csv")
		cmd.SysProcAttr = asProcessOne
		if err := cmd.Start(); err != nil {
			t.Skip("no namespace can be made:", err)
		}
		feed, err := os.OpenFile(s.path("slow.csv"), os.O_WRONLY, 0) // returns once the command reads
		s.check(err)
		s.check(cmd.Process.Signal(signal))
		s.ends(cmd, status)
		s.check(feed.Close())
	}

	cmd := s.command("fit" + endless)
	cmd.SysProcAttr = asProcessOne
	s.startSolving(cmd)
	s.check(cmd.Process.Signal(syscall.SIGTERM))
	s.ends(cmd, exitStopped)
}
