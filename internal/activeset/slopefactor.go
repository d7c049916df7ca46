package activeset

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

// clusterFactor is the Cholesky factor of the products of the clusters' columns.
type clusterFactor struct {
	linsolve.Updated
	// owners holds the slots of the cluster that has each key, or nil for a free key.
	owners          [][]int
	fresh           []int
	signs, products []float64
}

// clusterJitter, relative to the diagonal, lets dependent clusters be factored. A step then
// runs along their dependence until it meets a tie.
const clusterJitter = 1e-12

func (f *clusterFactor) clear() {
	f.Clear()
	f.owners = f.owners[:0]
}

// follow deletes the clusters that are gone and appends the new ones. It reports false if
// rounding error is in the way.
func (f *clusterFactor) follow(e *blas.Engine, gram blas.Matrix, clusters []cluster, signs []float64) bool {
	f.assignKeys(clusters)
	border := f.Open(f.fresh...)
	old := border.Rows - border.Cols
	for k, key := range f.fresh {
		members, diagonal := f.owners[key], 0.0
		f.signs, f.products = f.signs[:0], linsolve.Resize(f.products, len(signs))
		for _, slot := range members {
			f.signs = append(f.signs, signs[slot])
			diagonal += gram.Row(slot)[slot]
		}
		clear(f.products)
		e.AddRows(gram, members, f.signs, f.products)
		blas.Mul(f.products, f.products, signs)
		for i, other := range f.Keys[:old+k+1] {
			sum := 0.0
			if other >= 0 {
				for _, slot := range f.owners[other] {
					sum += f.products[slot]
				}
			}
			border.Data[i*border.Stride+k] = sum
		}
		border.Row(old + k)[k] += clusterJitter * diagonal
	}
	return f.Close(e)
}

// assignKeys frees the keys of the clusters that are gone, and lists as fresh those of the new ones.
func (f *clusterFactor) assignKeys(clusters []cluster) {
	clear(f.owners)
	for _, c := range clusters {
		if c.key >= 0 {
			f.owners[c.key] = c.slots
		}
	}
	f.Retain(func(key int) bool { return f.owners[key] != nil })
	f.fresh = f.fresh[:0]
	key := 0
	for k := range clusters {
		if clusters[k].key >= 0 {
			continue
		}
		for key < len(f.owners) && f.owners[key] != nil {
			key++
		}
		if key == len(f.owners) {
			f.owners = append(f.owners, nil)
		}
		clusters[k].key, f.owners[key] = key, clusters[k].slots
		f.fresh = append(f.fresh, key)
	}
}
