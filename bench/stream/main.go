//go:build linux

// Stream prints, as a Markdown table, the time and the peak memory of sqrtreg cv --stream,
// beside the time of only reading the same table.
//
// Usage:
//
//	go build ./cmd/sqrtreg
//	go run ./bench/stream ./sqrtreg
//
// A table is a folder of links to one part. So it is read from the page cache, where reading is
// as fast as it can be.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/sqrtreg/sqrtreg/dataset"
	_ "github.com/sqrtreg/sqrtreg/dataset/parquet"
)

func main() {
	log.SetFlags(0)
	rows := flag.Int("rows", 20_000_000, "the rows of the larger table; the smaller has a tenth")
	formats := flag.String("formats", "csv,svm,parquet,npy", "the `list` of formats")
	write := flag.String("write", "", "only write one part, to this `file`")
	read := flag.String("read", "", "only read this `folder`")
	flag.Parse()
	var err error
	switch {
	case *write != "":
		err = writePart(*write)
	case *read != "":
		err = readTable(*read)
	case flag.NArg() != 1:
		err = errors.New("give the path of sqrtreg")
	default:
		err = printTable(flag.Arg(0), strings.Split(*formats, ","), *rows/partRows)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// printTable leaves all work to other processes, since Linux counts a parent's memory in its child's peak.
func printTable(sqrtreg string, formats []string, parts int) (err error) {
	dir, err := os.MkdirTemp("", "sqrtreg-stream")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	fmt.Println("| format | rows | reading, s | cv, s | ratio | peak, MB |\n|---|--:|--:|--:|--:|--:|")
	for _, format := range formats {
		part := filepath.Join(dir, "part."+format)
		if _, _, err := run(os.Args[0], "-write", part); err != nil {
			return err
		}
		for _, count := range []int{max(parts/10, 1), parts} {
			table := filepath.Join(dir, fmt.Sprint(format, count))
			if err := link(part, table, count); err != nil {
				return err
			}
			command := []string{sqrtreg, "cv", table, "--stream"}
			if format == "npy" {
				command = append(command, "--response", "1")
			}
			reading, _, readErr := run(os.Args[0], "-read", table)
			fitting, peak, err := run(command...)
			err = errors.Join(readErr, err)
			if err != nil {
				return err
			}
			fmt.Printf("| %s | %d | %.1f | %.1f | %.2f | %.0f |\n", format, count*partRows, reading, fitting, fitting/reading, peak)
		}
	}
	return nil
}

func link(part, table string, count int) error {
	err := os.MkdirAll(table, 0o700)
	for k := 0; k < count && err == nil; k++ {
		err = os.Link(part, filepath.Join(table, fmt.Sprintf("%06d%s", k, filepath.Ext(part))))
	}
	return err
}

func run(command ...string) (seconds, megabytes float64, err error) {
	cmd, start := exec.Command(command[0], command[1:]...), time.Now()
	if output, err := cmd.CombinedOutput(); err != nil {
		return 0, 0, fmt.Errorf("%s: %w\n%s", cmd, err, output)
	}
	return time.Since(start).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6, nil
}

func readTable(path string) error {
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	stream := dataset.Stream{Input: folder}
	if strings.HasPrefix(filepath.Base(path), "npy") {
		stream.Options.Response = "1"
	}
	_, err = stream.Scan(context.Background(), func(int64, *dataset.Data) error { return nil })
	return errors.Join(err, folder.Close())
}
