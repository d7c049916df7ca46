// Read prints, as a Markdown table, the speed and the peak memory of package
// dataset on CSV and LIBSVM files, beside pandas and scikit-learn where they
// are installed.
//
// Usage:
//
//	go run ./bench/read
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/sqrtreg/sqrtreg/dataset"
)

func main() {
	log.SetFlags(0)
	once := flag.String("once", "", "read this `file` once, and print the seconds and the bytes of memory taken")
	flag.Parse()
	run := printTable
	if *once != "" {
		run = func() error { return readOnce(*once) }
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func printTable() (err error) {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "sqrtreg-read")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "sample")

	ours := reader{"sqrtreg", []string{self, "-once"}}
	peers := map[dataset.Format]reader{
		dataset.CSV:    findPeer("pandas", "pandas"),
		dataset.LIBSVM: findPeer("scikit-learn", "sklearn"),
	}
	fmt.Println("| format | digits | file, MB | seconds | MB/s | peak / matrix | peer | seconds | MB/s | peak / matrix |")
	fmt.Println("|---|--:|--:|--:|--:|--:|---|--:|--:|--:|")
	for _, s := range samples() {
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
		fmt.Printf("| %s | %d | %.0f | %s | %s | %s |\n", s.format, s.digits, megabytes, ourCells, peer.name, peerCells)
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
