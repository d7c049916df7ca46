package cluster

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/design"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// column is a copy of one column of X. It is never changed.
type column struct {
	design.SparseColumn
	// dense columns have a value for every row, and no Rows.
	dense bool
}

const valueBytes, indexBytes = 8, 4

func (c column) bytes() int { return valueBytes*len(c.Values) + indexBytes*len(c.Rows) }

func (c column) addTo(coef float64, y []float64) {
	if c.dense {
		blas.Axpy(coef, c.Values, y)
	} else {
		linsolve.SparseAxpy(coef, c.Rows, c.Values, y)
	}
}

// copyTo sets dst to the column from row first on.
func (c column) copyTo(dst []float64, first int) {
	if c.dense {
		copy(dst, c.Values[first:])
	} else {
		c.Spread(dst, first)
	}
}

// bytes returns the size of X as it would travel.
func (x *matrix) bytes() float64 {
	if x.layout.Sparse {
		return (valueBytes + indexBytes) * x.layout.Entries
	}
	return valueBytes * x.layout.Entries
}

func (x *matrix) meanColumnBytes() float64 {
	_, cols := x.Dims()
	return max(x.bytes()/float64(cols), 1)
}

// worthKeeping reports whether so many columns would leave room in the cache for others.
func (x *matrix) worthKeeping(count int) bool {
	return float64(count)*x.meanColumnBytes() <= x.cache.room/2
}

func (x *matrix) Columns(_ context.Context, columns []int, first int, dst *mat.Dense) error {
	_, cols := x.Dims()
	count, height := dst.Dims()
	if count < len(columns) || first < 0 || first+height > x.rows || slices.ContainsFunc(columns, func(j int) bool { return j < 0 || j >= cols }) {
		return errShape
	}
	if height == x.rows || x.worthKeeping(len(columns)) {
		return x.eachColumn(columns, func(k int, c column) { c.copyTo(dst.RawRowView(k), first) })
	}
	// A sweep down more columns than the cache holds would fetch them anew for each band of rows.
	return x.fetch(columns, first, height, func(k int, c column) {
		if c.dense {
			copy(dst.RawRowView(k), c.Values)
		} else {
			c.Spread(dst.RawRowView(k), first)
		}
	})
}

func (x *matrix) SparseColumns(columns []int, dst []design.SparseColumn) error {
	return x.eachColumn(columns, func(k int, c column) { dst[k] = c.SparseColumn })
}

// eachColumn gives each of some columns to use, with its place in the list.
func (x *matrix) eachColumn(columns []int, use func(k int, c column)) error {
	// Runs keep the order of the list, so that no sum depends on what the cache holds.
	done := 0
	for run := range slices.Chunk(columns, x.columnsPerRound(x.rows)) {
		found := make([]column, len(run))
		var missing, places []int
		for k, j := range run {
			var cached bool
			found[k], cached = x.cache.get(j)
			if !cached {
				missing, places = append(missing, j), append(places, k)
			}
		}
		if err := x.fetch(missing, 0, x.rows, func(k int, c column) {
			c.Rows, c.Values = slices.Clone(c.Rows), slices.Clone(c.Values)
			found[places[k]] = c
			x.cache.add(missing[k], c)
		}); err != nil {
			return err
		}
		for k, c := range found {
			use(done+k, c)
		}
		done += len(run)
	}
	return nil
}

// roundBytes bounds the buffers for columns. It is enough to hide the cost of a round.
const roundBytes = 1 << 25

func (x *matrix) columnsPerRound(height int) int {
	return max(int(roundBytes/max(x.meanColumnBytes()*float64(height)/float64(x.rows), 1)), 1)
}

// fetch asks for some rows of some columns. What use is given lasts only for that call.
func (x *matrix) fetch(columns []int, first, height int, use func(k int, c column)) error {
	done := 0
	for run := range slices.Chunk(columns, x.columnsPerRound(height)) {
		places := x.places(run)
		if err := x.round(askColumns, func(m *message) {
			m.putIndices(run)
			m.putNumber(first)
			m.putNumber(height)
		}, func(rank int, reply *message) {
			var block blas.Matrix
			if !x.sparse[rank] && len(places[rank]) > 0 {
				block = takeMatrix(reply, height)
			}
			for k, place := range places[rank] {
				c := column{dense: !x.sparse[rank]}
				if c.dense {
					c.Values = block.Row(k)
				} else {
					c.Rows, c.Values = take[int32](reply), take[float64](reply)
				}
				use(done+place, c)
			}
		}); err != nil {
			return err
		}
		done += len(run)
	}
	return nil
}
