package main

// #include <stdlib.h>
// #include "held.h"
import "C"

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"runtime/cgo"
	"runtime/debug"
	"unsafe"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/memory"
)

// answer is a result while it is still in Go's memory.
type answer struct {
	report      []byte
	models      []*sqrtreg.Model
	predictions []float64
	pins        *runtime.Pinner // of memory that the caller reads until it frees the result
}

// reporting adds a report to an answer, and passes on the error that came with it.
func reporting[Report any](a *answer, stopped error, report Report) (*answer, error) {
	text, err := json.Marshal(report)
	if err != nil {
		return nil, err
	}
	a.report = text
	return a, stopped
}

// inputError is a fault of the caller's that this layer found.
type inputError struct{ error }

func (inputError) Is(target error) bool { return target == sqrtreg.ErrInput }

func badInput(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

// guarded turns a panic into an error.
func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a fault in sqrtreg: %v\n%s", cause, debug.Stack())
		}
	}()
	return work()
}

// respond does the work of a call, and copies its answer to C's memory.
func respond(work func() (*answer, error)) *C.sqrtreg_result {
	held := allocate[C.held_result](1)
	result := &held.result
	err := guarded(func() error {
		a, stopped := work()
		if a == nil {
			return stopped
		}
		if a.pins != nil {
			held.pins = C.uintptr_t(cgo.NewHandle(a.pins))
		}
		if err := a.export(result); err != nil {
			return err
		}
		return stopped
	})
	if err != nil {
		result.code, result.message = codeOf(err), C.CString(err.Error())
	}
	return result
}

//export sqrtregUnpin
func sqrtregUnpin(pins C.uintptr_t) {
	handle := cgo.Handle(pins)
	handle.Value().(*runtime.Pinner).Unpin()
	handle.Delete()
}

func codeOf(err error) C.int32_t {
	switch {
	case errors.Is(err, sqrtreg.ErrStopped), errors.Is(err, context.Canceled):
		return C.SQRTREG_STOPPED
	case errors.Is(err, memory.ErrShort):
		return C.SQRTREG_TOO_LARGE
	case errors.Is(err, sqrtreg.ErrInput):
		return C.SQRTREG_BAD_INPUT
	}
	return C.SQRTREG_FAILED
}

// export leaves a result that sqrtreg_free can free, even if it fails halfway.
func (a *answer) export(result *C.sqrtreg_result) error {
	if a.report != nil {
		result.report = C.CString(string(a.report))
	}
	result.predictions, result.prediction_count = allocate[C.double](len(a.predictions)), C.int64_t(len(a.predictions))
	copy(unsafe.Slice((*float64)(result.predictions), len(a.predictions)), a.predictions)

	result.models, result.model_count = allocate[C.sqrtreg_model](len(a.models)), C.int64_t(len(a.models))
	models := unsafe.Slice(result.models, len(a.models))
	for k, model := range a.models {
		if err := exportModel(&models[k], model); err != nil {
			return err
		}
	}
	return nil
}

// allocate returns count zero values in C's memory.
func allocate[T any](count int) *T {
	if count == 0 {
		return nil
	}
	var one T
	size := uintptr(count) * unsafe.Sizeof(one)
	memory := C.malloc(C.size_t(size)) // cgo's malloc never returns nil
	clear(unsafe.Slice((*byte)(memory), size))
	return (*T)(memory)
}
