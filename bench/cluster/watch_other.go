//go:build !linux

package main

import "errors"

func watch([]string) error { return errors.New("peak memory is measured only on Linux") }
