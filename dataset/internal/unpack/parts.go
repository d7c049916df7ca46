package unpack

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// A Part is a file in a folder, with some of the rows of a table.
type Part struct {
	Name, Path string
	Size       int64
	Before     int64 // the bytes of the parts before it
}

// OtherParts picks the parts of a folder without Parquet files, from the names that
// OpenFolder skipped. They are the files that have the ending with the most bytes.
func OtherParts(folder string, names []string) (parts []Part, skipped []string, err error) {
	sizes, largest := map[string]int64{}, ""
	for _, name := range names {
		if strings.Contains(name, "/") {
			return nil, nil, errors.New("only Parquet is read from folders named key=value, and " + message.Quote(name) + " is not Parquet")
		}
		path := filepath.Join(folder, name)
		info, err := os.Stat(path)
		if err != nil {
			return nil, nil, err
		}
		if info.Mode().IsRegular() && info.Size() > 0 {
			parts = append(parts, Part{Name: name, Path: path, Size: info.Size()})
			sizes[ending(name)] += info.Size()
			if sizes[ending(name)] > sizes[largest] {
				largest = ending(name)
			}
		} else if !info.Mode().IsRegular() {
			skipped = append(skipped, name)
		}
	}
	parts = slices.DeleteFunc(parts, func(p Part) bool {
		if ending(p.Name) != largest {
			skipped = append(skipped, p.Name)
		}
		return ending(p.Name) != largest
	})
	if len(parts) == 0 {
		return nil, nil, errors.New("this is a directory with no Parquet files or other data in it: name a file")
	}
	for k, p := range parts[:len(parts)-1] {
		parts[k+1].Before = parts[k].Before + p.Size
	}
	return parts, skipped, nil
}

// ending is the extension of a name, less its compression and any number.
func ending(name string) string {
	name = strings.ToLower(name)
	for _, packed := range []string{".gz", ".bz2", ".xz", ".zst"} {
		name = strings.TrimSuffix(name, packed)
	}
	return strings.Trim(filepath.Ext(name), ".0123456789")
}
