package main

// bandsAhead is how far ahead of the band in hand a gather prefetches.
const bandsAhead = 2

// band returns the rows of the source that fill a cache line of each row of the target.
func (k *kernel) band() []gpr {
	return k.rowPointers("a", "lda", k.copyOf(imm(lineFloats)), lineFloats)
}

func (k *kernel) transpose() {
	rows, dst, ldd := k.band(), k.base("dst"), k.stride("ldd")
	k.countDown(k.value("cols"), lanes, func() {
		var pairs []vec
		for _, row := range rows {
			pairs = append(pairs, k.vec())
			k.emit("FMOVQ.P %d(%s), %s", lanes*floatBytes, row, pairs[len(pairs)-1].f())
		}
		for _, pickLane := range []string{"VZIP1", "VZIP2"} {
			var line []vec
			for i := 0; i < len(pairs); i += lanes {
				line = append(line, k.vec())
				k.emit("%s %s, %s, %s", pickLane, pairs[i+1], pairs[i], line[len(line)-1])
			}
			k.store(line, dst, lineFloats)
			k.add(ldd, dst)
		}
	})
}

func (k *kernel) gather() {
	rows, dst, ldd, cols, distance := k.band(), k.base("dst"), k.stride("ldd"), k.base("cols"), k.stride("lda")
	k.emit("MUL %s, %s", k.copyOf(imm(bandsAhead*lineFloats)), distance)
	k.countDown(k.length("cols"), 1, func() {
		offset, first, second := k.gpr(), k.gpr(), k.gpr()
		k.emit("MOVD.P 8(%s), %s", cols, offset)
		k.emit("LSL $3, %s", offset)
		for i := 0; i < len(rows); i += 2 {
			k.emit("MOVD (%s)(%s), %s", rows[i], offset, first)
			k.emit("MOVD (%s)(%s), %s", rows[i+1], offset, second)
			k.emit("STP (%s, %s), %d(%s)", first, second, i*floatBytes, dst)
		}
		k.add(distance, offset)
		for _, row := range rows {
			k.emit("ADD %s, %s, %s", offset, row, first)
			k.emit("PRFM (%s), PLDL2KEEP", first)
		}
		k.add(ldd, dst)
	})
}
