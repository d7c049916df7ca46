package main

import (
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/sqrtreg/sqrtreg/blas"
)

func newVersion(c *console) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:               "version",
		Short:             "Print the version, back end, CPU kernel and threads",
		Args:              arguments(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			v := struct {
				Version string `json:"version"`
				Backend string `json:"backend"`
				Kernel  string `json:"kernel"`
				Threads int    `json:"threads"`
			}{release(), blas.Name(), blas.Kernel(), runtime.GOMAXPROCS(0)}
			if asJSON {
				return writeJSON(c.out, v)
			}
			c.printf("sqrtreg %s (%s, %s/%s)", v.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
			c.field("back end", "%s", v.Backend)
			c.field("kernel", "%s", v.Kernel)
			c.field("threads", "%d", v.Threads)
			return nil
		},
	}
	section{cmd, "Flags"}.toggle(&asJSON, "json", "print them as JSON")
	return cmd
}

// release is the module's version, which the go command takes from its tag or commit.
func release() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
