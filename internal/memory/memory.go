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
// memory and what the process's control groups have left.
func Available() int64 { return min(debug.SetMemoryLimit(-1), linuxLimit(os.DirFS("/"))) }

func linuxLimit(root fs.FS) int64 {
	limit := int64(unknown)
	for line := range strings.Lines(read(root, "proc/meminfo")) {
		if rest, found := strings.CutPrefix(line, "MemAvailable:"); found {
			limit = min(number(strings.TrimSuffix(rest, "kB\n"), unknown), unknown>>10) << 10
		}
	}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			limit = min(limit, version2.left(root, fields[2]))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			limit = min(limit, version1.left(root, fields[2]))
		}
	}
	return limit
}

// controller names the files of one version of control groups.
type controller struct {
	mount, usage string
	limits       []string
	// cached are the lines of memory.stat for pages of files, which count as usage
	// but are given up on demand.
	cached []string
}

var (
	version1 = controller{
		mount: "sys/fs/cgroup/memory", usage: "memory.usage_in_bytes",
		limits: []string{"memory.limit_in_bytes"}, cached: []string{"total_active_file", "total_inactive_file"},
	}
	// Above memory.high a process is not killed, but slowed to a crawl.
	version2 = controller{
		mount: "sys/fs/cgroup", usage: "memory.current",
		limits: []string{"memory.max", "memory.high"}, cached: []string{"active_file", "inactive_file"},
	}
)

// left looks at a group and its ancestors. A container sees its own group at the mount.
func (c controller) left(root fs.FS, group string) int64 {
	left := int64(unknown)
	for group = path.Join("/", group); ; group = path.Dir(group) {
		dir := path.Join(c.mount, group)
		for _, file := range c.limits {
			if limit := number(read(root, path.Join(dir, file)), unknown); limit != unknown {
				left = min(left, max(limit-c.used(root, dir), 0))
			}
		}
		if group == "/" {
			return left
		}
	}
}

func (c controller) used(root fs.FS, dir string) int64 {
	used := number(read(root, path.Join(dir, c.usage)), 0)
	for line := range strings.Lines(read(root, path.Join(dir, "memory.stat"))) {
		if name, amount, _ := strings.Cut(line, " "); slices.Contains(c.cached, name) {
			used -= number(amount, 0)
		}
	}
	return max(used, 0)
}

// read takes a file that cannot be read for an empty one.
func read(root fs.FS, name string) string {
	content, _ := fs.ReadFile(root, name)
	return string(content)
}

func number(text string, otherwise int64) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return otherwise
	}
	return n
}
