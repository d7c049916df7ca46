package design

import (
	"slices"

	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/fault"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
	"github.com/sqrtreg/sqrtreg/internal/monomial"
	"github.com/sqrtreg/sqrtreg/linalg"
)

// polynomial multiplies by an expansion without forming it. Each monomial, as a
// sorted word, is a head, a middle letter and a tail. For one middle letter, the
// heads that end no later times the tails that start no earlier form a rectangle of
// monomials. So Xᵀu is one matrix product a letter, on tables of half the degree.
type polynomial struct {
	table     *monomial.Table
	variables blas.Matrix // one a row
	tail      int         // the length of a tail; a head is as long, or one shorter
	// heads are sorted by last letter, and the first endingBy[l] end at or before l.
	heads    []head
	endingBy []int
}

// head holds its row in the table of tails, and the end of the columns that start with it.
type head struct{ row, last, end int }

// maxVariableEntries limits the dense copy of the matrix before expansion.
const maxVariableEntries = 1 << 30

func newPolynomial(r *Reader, x *linalg.Polynomial) (Source, error) {
	base, degree := x.Base()
	source, err := r.Open(base)
	if err != nil {
		return nil, err
	}
	rows, count := source.Dims()
	if count > maxVariableEntries/rows {
		return nil, fault.Input("a %d × %d matrix is too large to expand: the limit is %d entries", rows, count, maxVariableEntries)
	}
	p := &polynomial{tail: degree / 2}
	p.table, err = monomial.NewTable(count, degree)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	source.fill(linsolve.Reshape(&p.variables, count, rows), linsolve.Positions(count), 0)
	for j := range count {
		if err := checkColumn(p.variables.Row(j), j); err != nil {
			return nil, err
		}
	}
	p.listHeads(degree - 1 - p.tail)
	return p, nil
}

func (p *polynomial) listHeads(length int) {
	p.heads, p.endingBy = make([]head, p.table.Words(length, 0)), make([]int, p.variables.Rows+1)
	p.eachWord(length, func(word, letter, rest int) { p.heads[word].last = max(letter, p.heads[rest].last) })
	end := 0
	for row, h := range p.heads {
		end += p.table.Words(p.tail+1, h.last)
		p.heads[row] = head{row, h.last, end}
		p.endingBy[h.last]++
	}
	for letter := 1; letter < len(p.endingBy); letter++ {
		p.endingBy[letter] += p.endingBy[letter-1]
	}
	slices.SortStableFunc(p.heads, func(a, b head) int { return a.last - b.last })
}

// eachWord visits the words of a length, after the constant, in order: each as its
// first variable's letter times an earlier word.
func (p *polynomial) eachWord(length int, visit func(word, letter, rest int)) {
	word := 1
	for shorter := range length {
		end := p.table.Words(shorter, 0)
		for letter := 1; letter <= p.variables.Rows; letter++ {
			for rest := end - p.table.Words(shorter, letter); rest < end; rest++ {
				visit(word, letter, rest)
				word++
			}
		}
	}
}

func (p *polynomial) Dims() (rows, cols int) { return p.variables.Cols, p.table.Len() }

func (p *polynomial) moments(e *blas.Engine, w, u, sums, squares, dots []float64) {
	if w == nil {
		w = filled(len(u), 1)
	}
	p.sweep(e, false, asRow(u), asRow(dots))
	p.sweep(e, true, asRow(w), asRow(squares))
	if sums != nil {
		p.sweep(e, false, asRow(w), asRow(sums))
	}
}

func (p *polynomial) mulTrans(e *blas.Engine, u, out blas.Matrix) { p.sweep(e, false, u, out) }

// sweep sets each row of out to Xᵀ times that row of u, with X's entries squared if asked.
func (p *polynomial) sweep(e *blas.Engine, squared bool, u, out blas.Matrix) {
	tails := p.table.Words(p.tail, 0)
	sumOverPanels(e, u.Cols, tails+len(p.heads), out, func(w *blas.Engine, i0, i1 int, sum blas.Matrix) {
		space := borrow()
		defer spaces.Put(space)
		t := p.tabulate(space, i0, i1, squared)
		w.Run(len(p.endingBy), func(serial *blas.Engine, _, letter int) {
			p.addRectangle(serial, t, letter, u.Slice(0, u.Rows, i0, i1), sum)
		})
	})
}

// tables hold the values of letters, heads and tails, one a row, on a panel of X's rows.
type tables struct{ letters, heads, tails blas.Matrix }

func (p *polynomial) tabulate(space *blas.Matrix, i0, i1 int, squared bool) tables {
	letters, height := len(p.endingBy), i1-i0
	tails := max(p.table.Words(p.tail, 0), letters) // the letters are the first words
	all := linsolve.Reshape(space, tails+len(p.heads), height)
	t := tables{all.Slice(0, letters, 0, height), all.Slice(tails, all.Rows, 0, height), all.Slice(0, p.table.Words(p.tail, 0), 0, height)}
	setOnes(all.Row(0))
	for letter := 1; letter < letters; letter++ {
		row := all.Row(letter)
		copy(row, p.variables.Row(letter - 1)[i0:])
		if squared {
			blas.Mul(row, row, row)
		}
	}
	p.eachWord(p.tail, func(word, letter, rest int) {
		if rest > 0 {
			blas.Mul(all.Row(word), all.Row(letter), all.Row(rest))
		}
	})
	for k, h := range p.heads {
		copy(t.heads.Row(k), all.Row(h.row))
	}
	return t
}

// addRectangle adds to out the products with u of the monomials of one middle
// letter. That letter and u go into whichever side of the rectangle is shorter.
func (p *polynomial) addRectangle(w *blas.Engine, t tables, letter int, u, out blas.Matrix) {
	heads := t.heads.Slice(0, p.endingBy[letter], 0, u.Cols)
	tails := t.tails.Slice(t.tails.Rows-p.table.Words(p.tail, letter), t.tails.Rows, 0, u.Cols)
	short, long, byHead := heads, tails, heads.Rows <= tails.Rows
	if !byHead {
		short, long = tails, heads
	}
	left, right := borrow(), borrow()
	defer spaces.Put(left)
	defer spaces.Put(right)
	scaled := linsolve.Reshape(left, u.Rows*short.Rows+1, u.Cols)
	middle := scaled.Row(scaled.Rows - 1)
	for v := range u.Rows {
		blas.Mul(middle, t.letters.Row(letter), u.Row(v))
		for k := range short.Rows {
			blas.Mul(scaled.Row(v*short.Rows+k), short.Row(k), middle)
		}
	}
	result := linsolve.Reshape(right, scaled.Rows-1, long.Rows)
	w.DotPairs(scaled.Slice(0, result.Rows, 0, u.Cols), long, result)

	later := p.table.Words(p.tail+1, letter) // columns of a head from this letter on
	for v := range u.Rows {
		block := result.Slice(v*short.Rows, (v+1)*short.Rows, 0, long.Rows)
		for k, h := range p.heads[:heads.Rows] {
			run := out.Row(v)[h.end-later:][:tails.Rows]
			if byHead {
				blas.Axpy(1, block.Row(k), run)
				continue
			}
			for i := range run {
				run[i] += block.Data[i*block.Stride+k]
			}
		}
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

// scattered does not hold: making a column again is no slower than reading a fresh copy of it.
func (p *polynomial) scattered() bool { return false }

func setOnes(x []float64) {
	for i := range x {
		x[i] = 1
	}
}
