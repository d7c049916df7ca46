package memory

import (
	"testing"
	"testing/fstest"
)

func TestTheLeastLimitCounts(t *testing.T) {
	const meminfo = "MemTotal: 9000 kB\nMemAvailable:    8000 kB\nCached: 1 kB\n"
	for want, files := range map[int64]map[string]string{
		unknown:    {},
		8000 << 10: {"proc/meminfo": meminfo, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"},
		1000:       {"proc/meminfo": meminfo, "proc/self/cgroup": "0::/../host\n", "sys/fs/cgroup/memory.max": "1000\n"},
		2000:       {"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/memory.max": "2000\n", "sys/fs/cgroup/a/b/memory.max": "5000\n"},
		3000:       {"proc/self/cgroup": "3:cpu:/\n2:blkio,memory:/a\n", "sys/fs/cgroup/memory/a/memory.limit_in_bytes": "3000\n"},

		4000: {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n", "sys/fs/cgroup/memory.high": "4000\n"},
		0:    {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.high": "4000\n", "sys/fs/cgroup/memory.current": "4100\n"},
		// Others use most of the parent's share, and 30 of that is cached files.
		130: {
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "500\n", "sys/fs/cgroup/a/b/memory.current": "5\n",
			"sys/fs/cgroup/a/memory.max": "1000\n", "sys/fs/cgroup/a/memory.current": "900\n",
			"sys/fs/cgroup/a/memory.stat": "anon 800\nfile 100\nshmem 70\ninactive_file 20\nactive_file 10\n",
		},
		700: {
			"proc/self/cgroup": "2:memory:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "1000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "600\n",
			"sys/fs/cgroup/memory/memory.stat":           "active_file 1\ntotal_inactive_file 200\ntotal_active_file 100\n",
		},
	} {
		if got := linuxRoom(filesOf(files), 0).soft; got != want {
			t.Errorf("got %d, want %d from %v", got, want, files)
		}
	}
}

func filesOf(files map[string]string) fstest.MapFS {
	root := fstest.MapFS{}
	for name, content := range files {
		root[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return root
}

func TestOnlyWhatKillsIsAHardLimit(t *testing.T) {
	const meminfo, idle = "MemAvailable:  8 kB\nSwapFree:  2 kB\n", 100
	const status = "VmSize:\t   3 kB\nVmData:\t   1 kB\n"
	for want, files := range map[room]map[string]string{
		{8192, 10240}: {"proc/self/limits": "Max address space   unlimited   unlimited   bytes\n"},
		{500, 10240}:  {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.high": "500\n"},
		{500, 2548}:   {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "500\n"},
		{500, 500}:    {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "500\n", "sys/fs/cgroup/memory.swap.max": "0\n"},
		{500, 600}: {
			"proc/self/cgroup":                           "2:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "500\n", "sys/fs/cgroup/memory/memory.memsw.limit_in_bytes": "600\n",
		},
		{1028, 1028}: {"proc/self/status": status, "proc/self/limits": "Max address space   4000   unlimited   bytes\n"},
		{3076, 3076}: {"proc/self/status": status, "proc/self/limits": "Max data size   4000   9000   bytes\n"},
	} {
		files["proc/meminfo"] = meminfo
		if got := linuxRoom(filesOf(files), idle); got != want {
			t.Errorf("got %v, want %v from %v", got, want, files)
		}
	}
}
