package fault

import "time"

// CheckLimits refuses a limit of a solve that is out of range. Zero stands for the default.
func CheckLimits(tolerance float64, iterations int, duration time.Duration, threads int) error {
	switch {
	case !(tolerance >= 0 && tolerance < 1):
		return Input("the tolerance is %v; it must be between 0 and 1", tolerance)
	case iterations < 0:
		return Input("the iteration limit is %d; it must not be negative", iterations)
	case duration < 0:
		return Input("the time limit is %v; it must not be negative", duration)
	case threads < 0:
		return Input("the number of threads is %d; it must not be negative", threads)
	}
	return nil
}
