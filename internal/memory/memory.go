// Package memory tells how much memory the process may take.
package memory

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"

	"github.com/sqrtreg/sqrtreg/internal/fault"
)

// unknown is more than any machine has, and leaves room for sums.
const unknown = 1 << 60

// Available returns the bytes that the process can take and still run well: the least of
// GOMEMLIMIT and, on Linux, of the free memory and what its control groups and ulimit leave.
func Available() int64 {
	return min(debug.SetMemoryLimit(-1), linuxRoom(os.DirFS("/"), idleHeap()).soft)
}

// small is what is taken without asking, since asking takes some tens of microseconds.
const small = 32 << 20

// ErrShort is wrapped by the errors of [Check], in whose sentence it is a word.
var ErrShort = errors.New("memory")

// Check refuses a need of so many bytes that would get the process killed. The error reads
// "<what> needs about 8 GB of memory, and 3.1 GB are free: <remedy>".
func Check(bytes float64, what, remedy string) error {
	free := func() float64 { return float64(linuxRoom(os.DirFS("/"), idleHeap()).hard) }
	if bytes <= small || bytes <= free() {
		return nil
	}
	debug.FreeOSMemory() // garbage counts as used
	if left := free(); bytes > left {
		return fault.Input("%s needs about %s of %w, and %s are free: %s", what, size(bytes), ErrShort, size(left), remedy)
	}
	return nil
}

func size(bytes float64) string {
	switch {
	case bytes < 1e9:
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	case bytes < 1e11:
		return fmt.Sprintf("%.1f GB", bytes/1e9)
	}
	return fmt.Sprintf("%.0f GB", bytes/1e9)
}

// idleHeap returns the addresses that Go holds for its heap and can use again.
func idleHeap() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}

// room is what a process has left: beyond soft it swaps or is slowed, and beyond hard it dies.
type room struct{ soft, hard int64 }

func linuxRoom(root fs.FS, idle int64) room {
	const kB = 1 << 10
	meminfo, status := read(root, "proc/meminfo"), read(root, "proc/self/status")
	free, swap := field(meminfo, "MemAvailable:", unknown/kB)*kB, field(meminfo, "SwapFree:", 0)*kB
	r := room{soft: free, hard: free + swap}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			version2.narrow(&r, root, fields[2], swap)
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			version1.narrow(&r, root, fields[2], swap)
		}
	}
	limits := read(root, "proc/self/limits")
	for limit, usage := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} { // ulimit -v and -d
		if most := field(limits, limit, unknown); most != unknown {
			r.hard = min(r.hard, max(most-field(status, usage, 0)*kB+idle, 0))
		}
	}
	r.soft = min(r.soft, r.hard)
	return r
}

// controller names the files of one version of control groups.
type controller struct {
	mount, usage string
	// Above soft a process is slowed to a crawl. Above hard it swaps, as far as swap allows.
	soft, hard, swap string
	// joint reports that the limit on swap counts the memory too.
	joint bool
	// cached are the lines of memory.stat for pages of files, which count as usage
	// but are given up on demand.
	cached []string
}

var (
	version1 = controller{
		mount: "sys/fs/cgroup/memory", usage: "memory.usage_in_bytes",
		soft: "memory.limit_in_bytes", hard: "memory.limit_in_bytes", swap: "memory.memsw.limit_in_bytes", joint: true,
		cached: []string{"total_active_file", "total_inactive_file"},
	}
	version2 = controller{
		mount: "sys/fs/cgroup", usage: "memory.current",
		soft: "memory.high", hard: "memory.max", swap: "memory.swap.max",
		cached: []string{"active_file", "inactive_file"},
	}
)

// narrow applies the limits of a group and its ancestors. A container sees its own group at the mount.
func (c controller) narrow(r *room, root fs.FS, group string, freeSwap int64) {
	for group = path.Join("/", group); ; group = path.Dir(group) {
		dir := path.Join(c.mount, group)
		limit := func(file string) int64 { return field(read(root, path.Join(dir, file)), "", unknown) }
		if soft, hard := limit(c.soft), limit(c.hard); min(soft, hard) < unknown {
			used, swap := c.used(root, dir), limit(c.swap)
			if c.joint {
				swap -= hard
			}
			r.soft = min(r.soft, max(min(soft, hard)-used, 0))
			r.hard = min(r.hard, max(hard+min(swap, freeSwap)-used, 0))
		}
		if group == "/" {
			return
		}
	}
}

func (c controller) used(root fs.FS, dir string) int64 {
	used, stat := field(read(root, path.Join(dir, c.usage)), "", 0), read(root, path.Join(dir, "memory.stat"))
	for _, name := range c.cached {
		used -= field(stat, name+" ", 0)
	}
	return max(used, 0)
}

// read takes a file that cannot be read for an empty one.
func read(root fs.FS, name string) string {
	content, _ := fs.ReadFile(root, name)
	return string(content)
}

// field returns the number that follows a name at the start of a line.
func field(text, name string, otherwise int64) int64 {
	for line := range strings.Lines(text) {
		if rest, found := strings.CutPrefix(line, name); found {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			if n, err := strconv.ParseInt(word, 10, 64); err == nil {
				return min(n, unknown)
			}
		}
	}
	return otherwise
}
