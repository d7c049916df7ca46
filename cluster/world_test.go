package cluster

import (
	"context"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg/internal/check/testenv"
	"github.com/sqrtreg/sqrtreg/internal/fault"
)

func TestAnExchangeGivesAllTheBytesOrTheFirstFailure(t *testing.T) {
	inWorlds(t, []int{4}, func(t *testing.T, w *World) {
		all, err := w.Exchange([]byte("abc")[:w.Rank()], nil)
		if err != nil || len(all) != 4 {
			t.Errorf("%d parts, and %v", len(all), err)
		}
		for rank, got := range all {
			if string(got) != "abc"[:rank] {
				t.Errorf("process %d sent %q", rank, got)
			}
		}
		var failure error
		if w.Rank() >= 2 {
			failure = fault.Input("fault %d", w.Rank())
		}
		_, err = w.Exchange(nil, failure)
		testenv.Refused(t, err, "process 2 on ")
		testenv.Refused(t, err, "fault 2")
	})
}

func TestMisuseIsAnErrorAndNoHang(t *testing.T) {
	inWorlds(t, []int{3}, func(t *testing.T, w *World) {
		fails := func(phrase string, err error) {
			if err == nil || !strings.Contains(err.Error(), phrase) {
				t.Errorf("the error is %v, want %q", err, phrase)
			}
		}
		exchange := func() error {
			_, err := w.Exchange(nil, nil)
			return err
		}
		x := mat.NewDense(2, 2, nil)
		fails("while data are shared", w.ShareColumns(t.Context(), x, func(context.Context, mat.Matrix) error { return exchange() }))
		if w.Rank() != 1 {
			fails("has left the job", w.ShareColumns(t.Context(), x, func(context.Context, mat.Matrix) error { return nil }))
		}
		w.Close()
		fails("closed", exchange())
	})
}
