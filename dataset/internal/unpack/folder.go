package unpack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
)

// OpenFolder lists the Parquet files of a folder and of its partitions, in order.
func OpenFolder(ctx context.Context, folder string, progress func(int64)) (*Files, error) {
	files := &Files{meter: meter{ctx: ctx, progress: progress}}
	defer files.Close()
	w := walker{files: files, top: folder, visited: map[string]string{}}
	return files, w.walk(".")
}

// A walker follows symbolic links. Its names are those below the top folder, with slashes.
type walker struct {
	files   *Files
	top     string
	visited map[string]string // the name of each folder, by its real path
}

func (w *walker) path(name string) string { return filepath.Join(w.top, filepath.FromSlash(name)) }

// walk takes subfolders named key=value for partitions. It takes other subfolders for
// partitions only where there is no data beside them: there, they are backups and the like.
func (w *walker) walk(folder string) error {
	names, err := w.list(folder)
	if err != nil {
		return err
	}
	var keyless []string
	parts, hasText := len(w.files.List), false
	for _, name := range names {
		base := path.Base(name)
		info, statErr := os.Stat(w.path(name))
		isFolder := statErr == nil && info.IsDir()
		switch {
		case base == "_delta_log" || base == ".hoodie" || path.Base(folder) == "metadata" && strings.HasSuffix(base, ".metadata.json"):
			return errors.New("this is a Delta, Hudi or Iceberg table, whose folder also holds deleted rows: save it as plain Parquet")
		case isFolder && strings.Contains(base, "="):
			err = w.walk(name)
		case strings.IndexAny(base, "_.") == 0: // the writer's own records
		case statErr != nil:
			err = statErr
		case isFolder:
			keyless = append(keyless, name)
		default:
			hasText = hasText || slices.Contains(dataEndings, ending(base)) || strings.HasPrefix(base, "part")
			err = w.files.addPart(w.path(name), name, info)
		}
		if err != nil {
			return err
		}
	}
	if hasText || len(w.files.List) > parts {
		w.files.Skipped = append(w.files.Skipped, keyless...)
		return nil
	}
	return w.walkKeyless(keyless)
}

// dataEndings are those of parts that are not Parquet.
var dataEndings = []string{"csv", "tsv", "dat", "npy", "libsvm", "svm"}

func (w *walker) walkKeyless(folders []string) error {
	f := w.files
	for _, name := range folders {
		parts, skipped := len(f.List), len(f.Skipped)
		if err := w.walk(name); err != nil {
			return err
		}
		if len(f.List) > parts {
			f.Keyless = append(f.Keyless, name)
		} else {
			f.Skipped = append(f.Skipped[:skipped], name)
		}
	}
	return nil
}

// list returns what a folder holds, in the order of the parts.
func (w *walker) list(folder string) (names []string, err error) {
	target, err := filepath.Abs(w.path(folder))
	if err == nil {
		target, err = filepath.EvalSymlinks(target)
	}
	if err != nil {
		return nil, err
	}
	if other, again := w.visited[target]; again {
		return nil, fmt.Errorf("the folders %s and %s are one, so its rows would count twice: remove the link", message.Quote(other), message.Quote(folder))
	}
	w.visited[target] = folder
	entries, err := os.ReadDir(target)
	keys := map[string]string{}
	for _, entry := range entries {
		name := path.Join(folder, entry.Name())
		names = append(names, name)
		keys[name] = sortKey(entry.Name())
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(keys[a], keys[b]) })
	return names, cmp.Or(err, w.files.meter.ctx.Err())
}

// numberInName matches a UUID, whose digits are no numbers, or else a number: the value of a
// partition, which may have a fraction, or an integer.
var numberInName = regexp.MustCompile(`[[:xdigit:]]{8}(?:-?[[:xdigit:]]{4}){3}-?[[:xdigit:]]{12}|=(\d+)\.\d+|(\d+)`)

// sortKey pads the numbers in a name with zeros, so that part.2 comes before part.10.
func sortKey(name string) string {
	const width = 20
	return numberInName.ReplaceAllStringFunc(name, func(match string) string {
		groups := numberInName.FindStringSubmatch(match)
		digits := groups[1] + groups[2]
		if digits == "" {
			return match
		}
		return strings.Replace(match, digits, strings.Repeat("0", max(width-len(digits), 0))+digits, 1)
	})
}
