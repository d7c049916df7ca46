// Package launch starts the MPI jobs of tests and benchmarks, which stay on this machine.
package launch

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"time"
)

// Settings keep the processes of Open MPI and MPICH to shared memory and loopback. They
// also let root start them, and more of them than there are cores.
var Settings = []string{
	"OMPI_MCA_plm=isolated", "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_MCA_oob_tcp_if_include=lo",
	"OMPI_MCA_rmaps_base_oversubscribe=1", "OMPI_MCA_hwloc_base_binding_policy=none",
	"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",

	"HYDRA_LAUNCHER=fork", "HYDRA_IFACE=lo", "UCX_TLS=self,sm", "UCX_NET_DEVICES=lo", "FI_TCP_IFACE=lo", "FI_SOCKETS_IFACE=lo",
}

// Launcher returns the program that starts a job: $MPIRUN, or else mpirun.
func Launcher() string { return cmp.Or(os.Getenv("MPIRUN"), "mpirun") }

// Command returns a job of so many processes. When the context ends, so do they.
func Command(ctx context.Context, processes int, command ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, Launcher(), append([]string{"-n", strconv.Itoa(processes)}, command...)...)
	cmd.Env = append(os.Environ(), Settings...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // which a launcher can pass on
	cmd.WaitDelay = 5 * time.Second
	return cmd
}
