package endtoend

import (
	"testing"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
)

func TestASeedGivesTheSimulatedLevelOfTheReleases(t *testing.T) {
	const released = 3.63075885689575
	random := testenv.NewRandom(7)
	x, y := random.Matrix(40, 90), random.Vector(40)
	random.Thin(x, 0.3)
	testenv.RoundToSingle(x)
	for _, storage := range testenv.Storages() {
		m := testenv.Must(sqrtreg.Fit(t.Context(), storage.Of(x), y, &sqrtreg.Options{Pivotal: sqrtreg.PivotalSimulated, Seed: 3}))
		testenv.Near(t, storage.Name, m.Lambda, released, 1e-12)
	}
}
