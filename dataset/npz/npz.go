// Package npz lets package dataset read the sparse matrices that
// scipy.sparse.save_npz writes, and an .npz archive of one dense array.
// It is imported for that effect alone:
//
//	import _ "github.com/sqrtreg/sqrtreg/dataset/npz"
package npz

import (
	"bufio"
	"context"
	"fmt"
	"strings"

	"github.com/sqrtreg/sqrtreg/dataset/internal/archive"
	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/message"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
)

func init() { format.Register(format.NPZ, open) }

func open(_ context.Context, in format.Input) (content format.Content, err error) {
	file := in.Files[0]
	members, err := archive.Open(file)
	if err != nil {
		return content, err
	}
	a := arrays{members, file.Size}
	var names []string
	for _, member := range members.Names {
		if name, found := strings.CutSuffix(member, extension); found {
			names = append(names, name)
		}
	}
	switch {
	case a.has("format") && a.has("shape"):
		content.Matrix, err = readSparse(a, in.Sieve)
	case len(names) == 1:
		content.Matrix, err = readDense(a, names[0])
	default:
		err = fmt.Errorf("the archive holds the arrays %s, and no sparse matrix: save each array with numpy.save, or a sparse matrix with scipy.sparse.save_npz", message.List(names))
	}
	return content, err
}

func readDense(a arrays, name string) (m *format.Matrix, err error) {
	err = a.with(name, func(r *bufio.Reader, size int64) error {
		h, err := npy.ReadHeader(r, size)
		if err != nil {
			return err
		}
		if err := a.checkCount(h); err != nil {
			return err
		}
		m, err = h.ReadMatrix(r, true)
		return err
	})
	return m, err
}
