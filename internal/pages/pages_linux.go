package pages

import "syscall"

const hugePage = 2 << 20

// preferHuge is advice, which the kernel may ignore. It changes no content, so the
// range may be rounded outwards.
func preferHuge(start, size uintptr) {
	from, to := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, from, to-from, syscall.MADV_HUGEPAGE)
}
