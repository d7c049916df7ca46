// Cluster prints, as a Markdown table, the time, the memory and the traffic of sqrtreg --mpi
// on one machine, with one thread a process. The script beside it runs jobs across hosts.
//
// Usage:
//
//	go build -tags mpi ./cmd/sqrtreg
//	go run ./bench/cluster [flags] ./sqrtreg fit [flags of fit]
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/launch"
)

func main() {
	log.SetFlags(0)
	var x matrix
	flag.IntVar(&x.rows, "rows", 2000, "the rows of X")
	flag.IntVar(&x.cols, "columns", 250_000, "the columns of X")
	flag.StringVar(&x.dir, "dir", os.TempDir(), "the `folder` in which X is written, and kept for the next run")
	processes := flag.String("processes", "1,2,4", "the `list` of the sizes of the jobs")
	repeats := flag.Int("repeats", 3, "the runs of each job, of which the fastest counts")
	watched := flag.Bool("watch", false, "run the command as it is, and print its peak memory")
	flag.Parse()
	var err error
	switch {
	case flag.NArg() < 2 || *repeats < 1:
		err = errors.New("give the path of sqrtreg, then fit, path or cv; and repeat at least once")
	case *watched:
		err = watch(flag.Args())
	default:
		err = printTable(x, strings.Split(*processes, ","), *repeats, flag.Args())
	}
	if err != nil {
		log.Fatal(err)
	}
}

func printTable(x matrix, sizes []string, repeats int, command []string) error {
	if err := x.write(); err != nil {
		return err
	}
	command = append(command, x.path("X"), "--response-file", x.path("y"), "--mpi", "--threads", "1", "--json")
	best := make([]result, len(sizes))
	for repeat := range repeats { // in turn, so that a slow spell of the machine falls on all
		for k, size := range sizes {
			processes, err := strconv.Atoi(size)
			if err != nil {
				return err
			}
			r, err := runJob(processes, command)
			if err != nil {
				return err
			}
			if repeat == 0 || r.whole < best[k].whole {
				best[k] = r
			}
		}
	}
	size := 8 * float64(x.rows) * float64(x.cols)
	fmt.Printf("X is %d × %d, %.2f GB.\n\n", x.rows, x.cols, size/1e9)
	fmt.Println("| processes | whole job, s | load, s | solve, s | largest process, of X | travelled, of X | rounds |\n|--:|--:|--:|--:|--:|--:|--:|")
	for k, r := range best {
		fmt.Printf("| %s | %.2f | %.2f | %.2f | %.1f%% | %.2f%% | %.0f |\n",
			sizes[k], r.whole, r.Seconds.Load, r.Seconds.Solve, 100*r.peak/size, 100*r.travelled/size, r.rounds)
	}
	return nil
}

type result struct {
	Seconds                        sqrtreg.Seconds
	whole, peak, travelled, rounds float64
}

var (
	trafficNote = regexp.MustCompile(`(\S+) MB travelled, in (\d+) round`)
	peakNote    = regexp.MustCompile(`peak: (\d+) bytes`)
)

func runJob(processes int, command []string) (r result, err error) {
	self, err := os.Executable()
	if err != nil {
		return r, err
	}
	var notes bytes.Buffer
	job := launch.Command(context.Background(), processes, append([]string{self, "-watch"}, command...)...)
	job.Stderr = &notes
	start := time.Now()
	output, err := job.Output()
	r.whole = time.Since(start).Seconds()
	traffic, peaks := trafficNote.FindStringSubmatch(notes.String()), peakNote.FindAllStringSubmatch(notes.String(), -1)
	if err != nil || traffic == nil || len(peaks) != processes {
		return r, errors.Join(err, fmt.Errorf("the job of %d processes printed:\n%s", processes, &notes))
	}
	number := func(text string) float64 {
		value, failure := strconv.ParseFloat(text, 64)
		err = errors.Join(err, failure)
		return value
	}
	r.travelled, r.rounds = 1e6*number(traffic[1]), number(traffic[2])
	for _, peak := range peaks {
		r.peak = max(r.peak, number(peak[1]))
	}
	err = errors.Join(err, json.Unmarshal(output, &r))
	return r, err
}
