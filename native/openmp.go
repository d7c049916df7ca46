//go:build openblas

package native

/*
#cgo linux LDFLAGS: -ldl

#define _GNU_SOURCE
#ifndef _WIN32
#include <dlfcn.h>
#endif

static int (*get_threads)(void);
static void (*set_threads)(int);

// The OpenMP run time is looked up, not linked: most builds of OpenBLAS have none.
static int find_openmp(void) {
#ifndef _WIN32
	get_threads = dlsym(RTLD_DEFAULT, "omp_get_max_threads");
	set_threads = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
#endif
	return get_threads && set_threads;
}

static int swap_threads(int n) {
	int old = get_threads();
	set_threads(n);
	return old;
}
*/
import "C"

// perThread reports an OpenMP build of OpenBLAS. It takes its number of threads
// from the OS thread that calls it, so no setting for the whole process can hold it.
var perThread = threading == openMP && C.find_openmp() != 0

// swapOwnThreads sets that number for the calling OS thread, and returns the old one.
func swapOwnThreads(n int) int { return int(C.swap_threads(C.int(n))) }
