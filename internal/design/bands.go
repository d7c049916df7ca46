package design

import (
	"github.com/sqrtreg/sqrtreg/blas"
	"github.com/sqrtreg/sqrtreg/internal/linsolve"
)

const (
	// A sum over rows is cut into at most maxBands, whose partial sums hold at most
	// partialEntries values.
	maxBands, partialEntries = 32, 1 << 19
	// A panel of panelEntries stays in a core's own cache. With fewer than
	// minPanelRows, adding up the panels would show.
	panelEntries, minPanelRows = 1 << 16, 256
)

// sumOverPanels sets out to a sum over panels of rows, each of which expands to
// width values a row. If out is small, each thread takes whole panels, and so
// multiplies what it has just expanded; otherwise add gets all the threads.
func sumOverPanels(e *blas.Engine, rows, width int, out blas.Matrix, add func(w *blas.Engine, i0, i1 int, sum blas.Matrix)) {
	addBand := func(w *blas.Engine, from, to int, sum blas.Matrix) {
		for i := range sum.Rows {
			clear(sum.Row(i))
		}
		count := tiles(to-from, max(panelEntries/width, minPanelRows))
		for k := range count {
			i0, i1 := share(k, count, to-from)
			add(w, from+i0, from+i1, sum)
		}
	}
	bands := 1
	for 2*bands <= min(maxBands, 2*rows/minPanelRows, partialEntries/(out.Rows*out.Cols)) {
		bands *= 2
	}
	if bands == 1 {
		addBand(e, 0, rows, out)
		return
	}
	space := borrow()
	defer spaces.Put(space)
	partials := linsolve.Reshape(space, (bands-1)*out.Rows, out.Cols)
	e.Run(bands, func(w *blas.Engine, _, band int) {
		sum := out
		if band > 0 {
			sum = partials.Slice((band-1)*out.Rows, band*out.Rows, 0, out.Cols)
		}
		from, to := share(band, bands, rows)
		addBand(w, from, to, sum)
	})
	for i := range partials.Rows {
		blas.Axpy(1, partials.Row(i), out.Row(i%out.Rows))
	}
}

// share returns the bounds of piece k when length is cut into count even pieces.
func share(k, count, length int) (from, to int) {
	return int(int64(k) * int64(length) / int64(count)), int(int64(k+1) * int64(length) / int64(count))
}
