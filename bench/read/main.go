// Read prints, as a Markdown table, the speed and the peak memory of package
// dataset on each format, beside Python's usual readers where they are installed.
//
// Usage:
//
//	go run ./bench/read [-formats csv,parquet]
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset"
	_ "github.com/sqrtreg/sqrtreg/dataset/excel"
	_ "github.com/sqrtreg/sqrtreg/dataset/npz"
	_ "github.com/sqrtreg/sqrtreg/dataset/parquet"
)

func main() {
	log.SetFlags(0)
	once := flag.String("once", "", "read this `file` once, and print the seconds and the bytes of memory taken")
	formats := flag.String("formats", "csv,libsvm,parquet,xlsx,npz", "the `list` of formats to measure")
	flag.Parse()
	run := func() error { return printTable(strings.Split(*formats, ",")) }
	if *once != "" {
		run = func() error { return readOnce(*once) }
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func printTable(formats []string) (err error) {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "sqrtreg-read")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	ours := reader{"sqrtreg", []string{self, "-once"}}
	peers := map[dataset.Format]reader{
		dataset.CSV:     findPeer("pandas", "pandas"),
		dataset.LIBSVM:  findPeer("scikit-learn", "sklearn"),
		dataset.Parquet: findPeer("pyarrow", "pyarrow"),
		dataset.Excel:   findPeer("openpyxl", "openpyxl"),
		dataset.NPZ:     findPeer("SciPy", "scipy"),
	}
	fmt.Println("| format | digits | rows | file, MB | seconds | MB/s | peak / matrix | peer | seconds | MB/s | peak / matrix |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|---|--:|--:|--:|")
	for _, s := range samples() {
		if !slices.Contains(formats, string(s.format)) {
			continue
		}
		path := filepath.Join(dir, "sample."+string(s.format))
		size, err := s.write(path)
		if err != nil {
			return err
		}
		megabytes, peer := float64(size)/1e6, peers[s.format]
		ourCells, err := cells(ours, path, megabytes, s.matrixBytes())
		if err != nil {
			return err
		}
		peerCells, err := cells(peer, path, megabytes, s.matrixBytes())
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %d | %d | %.1f | %s | %s | %s |\n", s.format, s.digits, s.rows, megabytes, ourCells, peer.name, peerCells)
	}
	return nil
}

// cells measures a reader, and formats its three cells of a row.
func cells(r reader, path string, megabytes float64, matrixBytes int) (string, error) {
	if r.command == nil {
		return "not installed | |", nil
	}
	m, err := r.measure(path)
	if err != nil {
		return "", err
	}
	peak := "unknown"
	if m.peak > 0 {
		peak = fmt.Sprintf("%.2f", float64(m.peak)/float64(matrixBytes))
	}
	return fmt.Sprintf("%.3f | %.0f | %s", m.seconds, megabytes/m.seconds, peak), nil
}
