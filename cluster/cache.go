package cluster

import (
	"container/list"
	"sync"
)

// cache keeps the columns that were used last, so that one travels once though it enters
// the working set at many λ and in many folds.
type cache struct {
	room float64 // in bytes

	lock    sync.Mutex
	used    float64
	byUse   list.List // of cached, the latest first
	byIndex map[int]*list.Element
}

type cached struct {
	column
	index int
}

const (
	// The cache takes cacheShare of the mean share of X, or leastCacheBytes.
	cacheShare, leastCacheBytes = 1.0 / 8, 1 << 26
	// overheadBytes is about what the list and the map spend on a column.
	overheadBytes = 160
)

func newCache(shareBytes float64) *cache {
	return &cache{room: max(cacheShare*shareBytes, leastCacheBytes), byIndex: map[int]*list.Element{}}
}

func (c *cache) get(j int) (column, bool) {
	c.lock.Lock()
	defer c.lock.Unlock()
	place, found := c.byIndex[j]
	if !found {
		return column{}, false
	}
	c.byUse.MoveToFront(place)
	return place.Value.(cached).column, true
}

func (c *cache) add(j int, x column) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if _, found := c.byIndex[j]; found {
		return
	}
	c.byIndex[j] = c.byUse.PushFront(cached{x, j})
	for c.used += float64(x.bytes() + overheadBytes); c.used > c.room; {
		oldest := c.byUse.Remove(c.byUse.Back()).(cached)
		c.used -= float64(oldest.bytes() + overheadBytes)
		delete(c.byIndex, oldest.index)
	}
}
