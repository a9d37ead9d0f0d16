package linalg_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
)

func ExampleSymmetricEigen() {
	e, err := linalg.SymmetricEigen(context.Background(), mat.NewDense(2, 2, []float64{2, -1, -1, 2}))
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.3f\n", e.Values)
	// Output: [1.000 3.000]
}

// The line y = 1 + 2x, from its values at x = 0, 1 and 2.
func ExampleLeastSquares() {
	ls, err := linalg.NewLeastSquares(context.Background(), mat.NewDense(3, 2, []float64{1, 0, 1, 1, 1, 2}))
	if err != nil {
		panic(err)
	}
	fmt.Printf("rank %d, %.3f\n", ls.Rank(), ls.Solve([]float64{1, 3, 5}))
	// Output: rank 2, [1.000 2.000]
}
