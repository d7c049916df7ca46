// Package cores tells on which cores a process may run, and which a launcher has left idle.
package cores

import (
	"math/big"
	"os"
	"regexp"
	"strings"
)

var allowedCores = regexp.MustCompile(`Cpus_allowed:\s*(\S+)`)

// Mask returns, in hexadecimal, the cores on which a process of Linux may run, and "" elsewhere.
// The process is a number, or "self".
func Mask(process string) string {
	status, _ := os.ReadFile("/proc/" + process + "/status")
	found := allowedCores.FindSubmatch(status)
	if found == nil {
		return ""
	}
	return strings.ReplaceAll(string(found[1]), ",", "")
}

// Idle counts the launcher's cores that are in no process's mask, if they are at least half.
func Idle(launcher string, processes []string) int {
	all, known := new(big.Int).SetString(launcher, 16)
	if !known {
		return 0
	}
	idle := new(big.Int).Set(all)
	for _, process := range processes {
		mask, known := new(big.Int).SetString(process, 16)
		if !known {
			return 0
		}
		idle.AndNot(idle, mask)
	}
	count := func(mask *big.Int) int { return strings.Count(mask.Text(2), "1") }
	if 2*count(idle) < count(all) {
		return 0
	}
	return count(idle)
}
