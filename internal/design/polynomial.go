package design

import (
	"github.com/sqrtreg/sqrtreg/internal/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// polynomial multiplies by an expansion without forming it. Each monomial, as a
// sorted word, is a head followed by a tail. The heads that end in one letter
// times the tails that start no earlier form a rectangle of monomials, so Xᵀu is
// one matrix product a letter, on a table of the monomials of half the degree.
type polynomial struct {
	table      *monomial.Table
	variables  blas.Matrix // one a row
	head, tail int         // lengths; the tails are the first rows of the heads' table
	endingIn   [][]int     // the heads, by last letter
	offset     []int       // the first column of each head
}

const (
	// maxVariableEntries limits the dense copy of the matrix before expansion.
	maxVariableEntries = 1 << 30
	// panelEntries is the size of the table of heads for one range of rows.
	panelEntries = 1 << 18
	minPanelRows = 64
)

func newPolynomial(x *linalg.Polynomial) (Source, error) {
	base, degree := x.Base()
	source, err := Open(base)
	if err != nil {
		return nil, err
	}
	rows, count := source.Dims()
	if count > maxVariableEntries/rows {
		return nil, fault.Input("a %d × %d matrix is too large to expand: the limit is %d entries", rows, count, maxVariableEntries)
	}
	p := &polynomial{head: (degree + 1) / 2, tail: degree / 2, endingIn: make([][]int, count+1)}
	if p.table, err = monomial.NewTable(count, degree); err != nil {
		return nil, fault.Input("%w", err)
	}
	source.fill(linsolve.Reshape(&p.variables, count, rows), span(0, count), 0)
	for j := range count {
		if err := checkColumn(p.variables.Row(j), j); err != nil {
			return nil, err
		}
	}
	last := make([]int, p.table.Words(p.head, 0))
	p.eachHead(func(head, letter, rest int) { last[head] = max(letter, last[rest]) })
	column := 0
	for head, letter := range last {
		p.endingIn[letter] = append(p.endingIn[letter], head)
		p.offset = append(p.offset, column)
		column += p.table.Words(p.tail, letter)
	}
	return p, nil
}

// eachHead visits the heads after the constant in order, each as its first
// variable's letter times an earlier head.
func (p *polynomial) eachHead(visit func(head, letter, rest int)) {
	head := 1
	for length := range p.head {
		shorter := p.table.Words(length, 0)
		for letter := 1; letter <= p.variables.Rows; letter++ {
			for rest := shorter - p.table.Words(length, letter); rest < shorter; rest++ {
				visit(head, letter, rest)
				head++
			}
		}
	}
}

func (p *polynomial) Dims() (rows, cols int) { return p.variables.Cols, p.table.Len() }

func (p *polynomial) moments(e *blas.Engine, w, u, sums, squares, dots []float64) {
	if w == nil {
		w = filled(len(u), 1)
	}
	p.sweep(e, false, [][]float64{w, u}, [][]float64{sums, dots})
	p.sweep(e, true, [][]float64{w}, [][]float64{squares})
}

func (p *polynomial) mulTrans(e *blas.Engine, u, out blas.Matrix) {
	vectors, products := make([][]float64, u.Rows), make([][]float64, u.Rows)
	for k := range vectors {
		vectors[k], products[k] = u.Row(k), out.Row(k)
	}
	p.sweep(e, false, vectors, products)
}

// sweep sets each product to Xᵀ times its vector, with X's entries squared if asked.
func (p *polynomial) sweep(e *blas.Engine, squared bool, vectors, products [][]float64) {
	for _, product := range products {
		clear(product)
	}
	space := borrow()
	defer spaces.Put(space)
	rows := p.variables.Cols
	height := tiles(rows, tiles(rows, max(panelEntries/len(p.offset), minPanelRows)))
	for k := range tiles(rows, height) {
		i0, i1 := tile(k, rows, height)
		heads := linsolve.Reshape(space, len(p.offset), i1-i0)
		p.tabulate(heads, i0, squared)
		e.Run(len(p.endingIn), func(w *blas.Engine, _, letter int) {
			for v, vector := range vectors {
				p.addRectangle(w, heads, letter, vector[i0:i1], products[v])
			}
		})
	}
}

func (p *polynomial) tabulate(heads blas.Matrix, first int, squared bool) {
	setOnes(heads.Row(0))
	p.eachHead(func(head, letter, rest int) {
		if rest > 0 {
			blas.Mul(heads.Row(head), heads.Row(letter), heads.Row(rest))
			return
		}
		row := heads.Row(head)
		copy(row, p.variables.Row(letter - 1)[first:])
		if squared {
			blas.Mul(row, row, row)
		}
	})
}

// addRectangle adds to out the products with u of the monomials of one letter.
func (p *polynomial) addRectangle(w *blas.Engine, table blas.Matrix, letter int, u, out []float64) {
	heads, end := p.endingIn[letter], p.table.Words(p.tail, 0)
	tails := table.Slice(end-p.table.Words(p.tail, letter), end, 0, len(u))
	left, result := borrow(), borrow()
	defer spaces.Put(left)
	defer spaces.Put(result)
	linsolve.Reshape(left, len(heads), len(u))
	for k, head := range heads {
		blas.Mul(left.Row(k), table.Row(head), u)
	}
	product(w, *left, tails, true, 0, linsolve.Reshape(result, len(heads), tails.Rows))
	for k, head := range heads {
		blas.Axpy(1, result.Row(k), out[p.offset[head]:][:tails.Rows])
	}
}

func (p *polynomial) fill(dst blas.Matrix, cols []int, first int) {
	factors := make([]int, 0, monomial.MaxDegree)
	for k, j := range cols {
		row := dst.Row(k)
		factors = p.table.Factors(factors[:0], j)
		if len(factors) == 0 {
			setOnes(row)
			continue
		}
		copy(row, p.variables.Row(factors[0])[first:])
		for _, variable := range factors[1:] {
			blas.Mul(row, row, p.variables.Row(variable)[first:][:len(row)])
		}
	}
}

// pickCost counts a multiplication a degree, each slower than a matrix product's.
func (p *polynomial) pickCost() float64 { return 4 * float64(p.table.Degree()) }

func setOnes(x []float64) {
	for i := range x {
		x[i] = 1
	}
}
