package frontend

import (
	"slices"
	"testing"

	"github.com/sqrtreg/sqrtreg/dataset"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestTheIndicatorsOfAColumnAndTheirProductsFormGroups(t *testing.T) {
	table := &dataset.Schema{Width: 3, Columns: []dataset.Column{{Means: make([]float64, 1)}, {Means: make([]float64, 2)}}}
	for _, c := range []struct {
		schema *dataset.Schema
		degree int
		want   []int
	}{
		{table, 0, []int{0, 1, 1}},
		{table, 2, []int{0, 1, 2, 2, 3, 4, 4, 5, 5, 5}}, // 1, a, b, c, a², ab, ac, b², bc, c²
		{&dataset.Schema{Width: 2}, 0, []int{0, 1}},
		{&dataset.Schema{Width: 2}, 2, []int{0, 1, 2, 3, 4, 5}},
	} {
		if got := testenv.Must(DefaultGroups(c.schema, c.degree)); !slices.Equal(got, c.want) {
			t.Errorf("width %d at degree %d has the groups %v, not %v", c.schema.Width, c.degree, got, c.want)
		}
	}
}
