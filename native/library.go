//go:build openblas

package native

/*
char *openblas_get_config(void);
char *openblas_get_corename(void);
int openblas_get_parallel(void);
int openblas_get_num_threads(void);
void openblas_set_num_threads(int);
*/
import "C"

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
)

// Core returns OpenBLAS's name for the kernels that it runs on this processor.
func Core() string { return C.GoString(C.openblas_get_corename()) }

// threading is how OpenBLAS was built: serial, with POSIX threads, or with OpenMP.
var threading = C.openblas_get_parallel()

const serial, openMP = 0, 2

func threads() int     { return int(C.openblas_get_num_threads()) }
func setThreads(n int) { C.openblas_set_num_threads(C.int(n)) }

var hold struct {
	sync.Mutex
	count, savedThreads int
}

// Hold keeps OpenBLAS at one thread until the matching Release, since its own
// threads spin between calls and take the cores from goroutines.
func Hold() {
	hold.Lock()
	defer hold.Unlock()
	if hold.count == 0 && !perThread {
		hold.savedThreads = threads()
		setThreads(1)
	}
	hold.count++
}

// Release ends a Hold. The last one restores the program's own setting.
func Release() {
	hold.Lock()
	defer hold.Unlock()
	if hold.count == 1 && !perThread {
		setThreads(hold.savedThreads)
	}
	hold.count = max(hold.count-1, 0)
}

// slots bounds the calls in progress. Each takes a buffer from a fixed table,
// and OpenBLAS may end the process when that runs out.
var slots = make(chan struct{}, safeCalls(C.GoString(C.openblas_get_config()), threading != serial))

// enter begins a call into OpenBLAS. Its result is for leave, which ends it.
func enter() (ownThreads int) {
	slots <- struct{}{}
	if perThread {
		runtime.LockOSThread()
		ownThreads = swapOwnThreads(1)
	}
	return ownThreads
}

func leave(ownThreads int) {
	if perThread {
		swapOwnThreads(ownThreads)
		runtime.UnlockOSThread()
	}
	<-slots
}

// safeCalls returns how many calls may run at once. The table has at least 50
// buffers and twice MAX_THREADS, of which OpenBLAS's own threads may keep half.
// A build without threads need not have locks.
func safeCalls(config string, threaded bool) int {
	const leastFreeBuffers = 25
	if !threaded {
		return 1
	}
	var maxThreads int
	_, setting, _ := strings.Cut(config, "MAX_THREADS=")
	if _, err := fmt.Sscan(setting, &maxThreads); err != nil {
		return leastFreeBuffers
	}
	return max(maxThreads, leastFreeBuffers)
}
