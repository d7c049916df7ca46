package blas

// pickedAtOnce columns keep the lines of dst that are being filled in cache.
const pickedAtOnce = 256

// PickColumns gathers and transposes: dst.Row(k)[i] = a[i, cols[k]].
func PickColumns(dst, a Matrix, cols []int) {
	require(a.valid() && inRange(cols, a.Cols) && dst.valid() && dst.Rows >= len(cols) && dst.Cols >= a.Rows,
		"blas: PickColumns: sizes disagree")
	for first := 0; first < len(cols) && a.Rows > 0; first += pickedAtOnce {
		some, out := cols[first:min(first+pickedAtOnce, len(cols))], dst.Data[first*dst.Stride:]
		if consecutive(some) {
			transpose(out, dst.Stride, a.Slice(0, a.Rows, some[0], some[0]+len(some)))
		} else {
			gather(out, dst.Stride, a, some)
		}
	}
}

func consecutive(indices []int) bool {
	for k, i := range indices {
		if i != indices[0]+k {
			return false
		}
	}
	return true
}

// transpose sets dst[j*ldd+i] = a[i, j].
func transpose(dst []float64, ldd int, a Matrix) {
	rows, cols := a.Rows-a.Rows%lineFloats, a.Cols&^1
	for i := 0; i < rows; i += lineFloats {
		micro.transpose(dst[i:], ldd, a.Data[i*a.Stride:], a.Stride, cols)
	}
	for i := 0; i < rows && cols < a.Cols; i++ {
		dst[cols*ldd+i] = a.Data[i*a.Stride+cols]
	}
	for i := rows; i < a.Rows; i++ {
		for j, v := range a.Row(i) {
			dst[j*ldd+i] = v
		}
	}
}

// gather sets dst[k*ldd+i] = a[i, cols[k]].
func gather(dst []float64, ldd int, a Matrix, cols []int) {
	i := 0
	for ; i+lineFloats <= a.Rows; i += lineFloats {
		micro.gather(dst[i:], ldd, a.Data[i*a.Stride:], a.Stride, cols)
	}
	for ; i < a.Rows; i++ {
		row := a.Row(i)
		for k, j := range cols {
			dst[k*ldd+i] = row[j]
		}
	}
}
