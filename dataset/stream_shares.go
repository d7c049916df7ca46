package dataset

// A nil pass stands for reading all the rows into memory.

func (p *pass) isShare() bool { return p != nil && p.Shares > 1 }

// needsWhole is the error of a share that cannot be read by itself.
func (p *pass) needsWhole() error {
	if p.settled {
		return errChanged
	}
	return ErrRescan
}

// bounds returns the stretch of so many rows or bytes that is the share's.
func (p *pass) bounds(size int64) (from, to int64) {
	if !p.isShare() {
		return 0, size
	}
	n := int64(p.Shares)
	at := func(k int64) int64 { return size/n*k + size%n*k/n }
	return at(int64(p.Share)), at(int64(p.Share) + 1)
}

// owns reports whether the middle of a piece of the input lies in the share.
func (p *pass) owns(start, length, size int64) bool {
	from, to := p.bounds(size)
	return from <= start+length/2 && start+length/2 < to
}

// skipTo passes over the rows of other shares.
func (p *pass) skipTo(row int) error {
	rows := row - p.next
	p.next = row
	return p.side.skip(rows)
}

// eachText calls read with each part of a text that is to be read. It is told by pending how
// many rows have been read and not yet delivered.
func (p *pass) eachText(src *source, pending func() int, read func(k int) error) error {
	if p.isShare() && !p.settled && len(p.side) > 0 { // only a count of the rows tells where to start in them
		return ErrRescan
	}
	started := false
	wanted := func(k int) bool {
		if src.parts == nil {
			return p.Share == 0
		}
		last := src.parts[len(src.parts)-1]
		return p.owns(src.parts[k].Before, src.parts[k].Size, last.Before+last.Size)
	}
	if p.above == nil {
		p.above = map[int]int{}
	}
	return src.eachPart(p.ctx, p.opts, wanted, func(k int) error {
		switch {
		case !p.isShare():
			p.above[k] = p.next + pending()
		case started:
		case p.settled:
			if err := p.skipTo(p.above[k]); err != nil {
				return err
			}
		}
		started = true
		return read(k)
	})
}

// endSideLists makes sure that files of one value a row have no more. Of shares, the last does.
func (p *pass) endSideLists() error {
	switch {
	case !p.isShare():
		return p.side.end(p.next)
	case p.settled || len(p.side) == 0 || p.Share < p.Shares-1:
		return nil
	}
	if err := p.skipTo(p.total); err != nil {
		return err
	}
	return p.side.end(p.total)
}
