package cluster_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/sqrtreg/sqrtreg"
	"github.com/sqrtreg/sqrtreg/cluster"
	"github.com/sqrtreg/sqrtreg/dataset"
)

// Each process holds a file with some of the columns. Build the program with -tags mpi,
// and start it with mpirun.
func ExampleWorld_ShareColumns() {
	fit := func(ctx context.Context, w *cluster.World) error {
		data, err := dataset.ReadFile(ctx, fmt.Sprintf("chromosome%d.npy", w.Rank()+1), dataset.Options{ResponseFile: "y.npy"})
		if _, err := w.Exchange(nil, err); err != nil {
			return err
		}
		return w.ShareColumns(ctx, data.X, func(ctx context.Context, x mat.Matrix) error {
			model, err := sqrtreg.Fit(ctx, x, data.Y, nil)
			if err == nil {
				fmt.Println(model.Coefficients)
			}
			return err
		})
	}
	w, err := cluster.Join()
	if err != nil {
		log.Fatal(err)
	}
	err = fit(context.Background(), w)
	w.Close()
	if err != nil && w.Rank() == 0 {
		log.Fatal(err)
	}
}

// Each process holds a file with some of the rows.
func ExampleWorld_ShareRows() {
	crossValidate := func(ctx context.Context, w *cluster.World) error {
		share := &sqrtreg.Summary{Folds: 10, Threads: w.Threads}
		data, err := dataset.ReadFile(ctx, fmt.Sprintf("day%d.npy", w.Rank()+1), dataset.Options{Response: "1"})
		if err == nil {
			err = share.Add(sqrtreg.Batch{X: data.X, Y: data.Y})
		}
		if _, err := w.Exchange(nil, err); err != nil {
			return err
		}
		return w.ShareRows(ctx, share, func(ctx context.Context, all *sqrtreg.Summary) error {
			cv, err := all.CrossValidate(ctx, nil)
			if err == nil {
				fmt.Println(cv.Model.Coefficients)
			}
			return err
		})
	}
	w, err := cluster.Join()
	if err != nil {
		log.Fatal(err)
	}
	err = crossValidate(context.Background(), w)
	w.Close()
	if err != nil && w.Rank() == 0 {
		log.Fatal(err)
	}
}
