package safefile

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
)

// descriptorPath matches where /dev/stderr and its like lead, on macOS and on
// Linux. It captures the process, if one is named, and the descriptor.
var descriptorPath = regexp.MustCompile(`^(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)

// resolve follows links, the last of which may lead to a file yet to be made. It
// stops at a descriptor. The caller has ruled out a loop.
func resolve(name string) (string, error) {
	dir, base := filepath.Split(name)
	dir, err := filepath.EvalSymlinks(cmp.Or(dir, "."))
	if err != nil {
		return "", err
	}
	path, err := filepath.Abs(filepath.Join(dir, base))
	if err != nil || descriptorPath.MatchString(path) {
		return path, err
	}
	if target, err := os.Readlink(path); err == nil {
		if !filepath.IsAbs(target) {
			target = dir + string(filepath.Separator) + target
		}
		return resolve(target)
	}
	return path, nil
}

// ownDescriptor returns the descriptor of this process that a resolved path stands for.
func ownDescriptor(path string) (descriptor int, found bool) {
	parts := descriptorPath.FindStringSubmatch(path)
	if parts == nil {
		return 0, false
	}
	// In a container, /proc may know the process by another number than os.Getpid.
	if self, _ := os.Readlink("/proc/self"); parts[1] != "" && parts[1] != self {
		return 0, false
	}
	descriptor, err := strconv.Atoi(parts[2])
	return descriptor, err == nil
}
