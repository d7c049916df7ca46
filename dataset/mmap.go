package dataset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"unsafe"

	"github.com/edsrzf/mmap-go"

	"github.com/sqrtreg/sqrtreg/dataset/internal/format"
	"github.com/sqrtreg/sqrtreg/dataset/internal/npy"
	"github.com/sqrtreg/sqrtreg/dataset/internal/option"
)

// Info is what the start of a file tells about it.
type Info struct {
	Format Format
	// Memory is the size in bytes that the matrix would have if it were read. It
	// is known for .npy files, and 0 for the others.
	Memory int64
	// Mappable reports whether Map can use the file.
	Mappable bool
}

// Stat looks at the start of the file at path. It leaves a pipe or a device
// unread, and returns the zero Info for it.
func Stat(ctx context.Context, path string, opts Options) (Info, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return Info{}, err
	}
	opts.Progress = nil
	return withFile(path, &opts, func(f *os.File) (Info, error) {
		found, h, mapErr, err := inspect(ctx, f, &opts)
		if err != nil || h == nil {
			return Info{Format: found}, err
		}
		return Info{found, h.Rows * h.Cols * heldBytes(h), mapErr == nil}, nil
	})
}

// heldBytes is the size of a value of an array once it is read: all but float32 become float64.
func heldBytes(h *npy.Header) int64 {
	if h.Dtype == "f4" {
		return 4
	}
	return valueBytes
}

// inspect returns the format, the header of an .npy file, and what if anything
// stands in the way of mapping it.
func inspect(ctx context.Context, f *os.File, opts *Options) (_ Format, h *npy.Header, obstacle, err error) {
	if err := opts.Validate(); err != nil {
		return "", nil, nil, err
	}
	src, err := openSource(ctx, f, opts)
	if err != nil {
		return "", nil, nil, err
	}
	defer src.close()
	if src.format != NPY {
		return src.format, nil, fmt.Errorf("it needs an .npy file, and this one is %s", src.format), nil
	}
	h, err = npy.ReadHeader(src.stream.Reader, src.stream.Size)
	if err != nil {
		return "", nil, nil, err
	}
	switch {
	case src.stream.Size < 0:
		obstacle = errors.New("it needs an uncompressed file on disk")
	case h.Dtype != "f8" && h.Dtype != "f4":
		obstacle = fmt.Errorf("it needs float64 or float32, and the array holds %s", h.Dtype)
	case !h.IsNative():
		obstacle = errors.New("the array is not in this machine's byte order")
	case h.Offset%h.ItemBytes != 0:
		obstacle = errors.New("the values are not aligned; save the array again with NumPy")
	case src.stream.Size > math.MaxInt:
		obstacle = errors.New("the file is larger than this machine's address space")
	case needsTable(opts, int(h.Cols)):
		obstacle = errors.New("it takes the matrix as it is, without picking columns or treating missing values")
	}
	return NPY, h, obstacle, nil
}

// Map is like [ReadFile] for an uncompressed .npy file of float64 or float32,
// but leaves the matrix on disk: X is a read-only view of the file,
// which must not change until [Data.Close]. The values of X are not checked.
func Map(ctx context.Context, path string, opts Options) (*Data, error) {
	opts.Progress = nil
	return withFile(path, &opts, func(f *os.File) (*Data, error) {
		_, h, obstacle, err := inspect(ctx, f, &opts)
		if err != nil {
			return nil, err
		}
		if obstacle != nil {
			return nil, fmt.Errorf("cannot use "+option.Map+": %w", obstacle)
		}
		region, err := mmap.MapRegion(f, int(h.Offset+h.DataBytes()), mmap.RDONLY, 0, 0)
		if err != nil {
			return nil, fmt.Errorf("cannot map the file: %w", err)
		}
		m := &format.Matrix{Rows: int(h.Rows), Cols: int(h.Cols), Order: h.Order}
		if first := unsafe.Pointer(&region[h.Offset]); h.Dtype == "f4" {
			m.Single = unsafe.Slice((*float32)(first), m.Rows*m.Cols)
		} else {
			m.Double = unsafe.Slice((*float64)(first), m.Rows*m.Cols)
		}
		data, err := wholeMatrix(ctx, m, &opts)
		if err != nil {
			return nil, errors.Join(err, region.Unmap())
		}
		data.unmap = region.Unmap
		return data, nil
	})
}
