//go:build !race

package sqrtreg_test

const raceDetector = false
