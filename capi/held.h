/* What a result really is. Callers see only its first field. */
#ifndef SQRTREG_HELD_H
#define SQRTREG_HELD_H

#include "sqrtreg.h"

typedef struct {
    sqrtreg_result result;
    uintptr_t pins; /* a cgo.Handle of the Go memory that is lent to the caller, or 0 */
} held_result;

#endif
