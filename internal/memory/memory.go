// Package memory tells how much memory the process may take.
package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
)

const unknown = math.MaxInt64

// Available returns the least, in bytes, of GOMEMLIMIT and, on Linux, of the free
// memory and the limits of the process's control groups.
func Available() int64 { return min(debug.SetMemoryLimit(-1), linuxLimit(os.DirFS("/"))) }

func linuxLimit(root fs.FS) int64 {
	limit := int64(unknown)
	for line := range strings.Lines(read(root, "proc/meminfo")) {
		if rest, found := strings.CutPrefix(line, "MemAvailable:"); found {
			limit = min(number(strings.TrimSuffix(rest, "kB\n")), unknown>>10) << 10
		}
	}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "": // version 2
			limit = min(limit, groupLimit(root, "sys/fs/cgroup", fields[2], "memory.max"))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			limit = min(limit, groupLimit(root, "sys/fs/cgroup/memory", fields[2], "memory.limit_in_bytes"))
		}
	}
	return limit
}

// groupLimit looks at a group and its ancestors. A container sees its own group at the mount.
func groupLimit(root fs.FS, mount, group, file string) int64 {
	limit := int64(unknown)
	for group = path.Join("/", group); ; group = path.Dir(group) {
		limit = min(limit, number(read(root, path.Join(mount, group, file))))
		if group == "/" {
			return limit
		}
	}
}

// read takes a file that cannot be read for an empty one.
func read(root fs.FS, name string) string {
	content, _ := fs.ReadFile(root, name)
	return string(content)
}

func number(text string) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return unknown
	}
	return n
}
