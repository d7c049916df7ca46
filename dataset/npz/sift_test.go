package npz

import (
	"archive/zip"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset/internal/formattest"
)

func TestEveryLayoutCanBeReadInShares(t *testing.T) {
	for name, arrays := range sound {
		t.Run(name, func(t *testing.T) {
			for _, shares := range []int{2, 5} {
				formattest.SharesAgree(t, formattest.Zip(t, zip.Deflate, arrays), shares, predictorsOnly)
			}
		})
	}
}
