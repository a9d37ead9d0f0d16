package greedy_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/criterion"
	"graphpsd/internal/linalg/dense"
)

// A search needs no graph and no model. Here nodes 0 to 2 move together, and so do nodes 3 and 4, so the best pair
// has one node of each group. The budget rules out node 0.
func ExampleSearch() {
	cov := mat.NewDense(5, 5, []float64{
		4, 3, 3, 0, 0,
		3, 4, 3, 0, 0,
		3, 3, 4, 0, 0,
		0, 0, 0, 2, 1,
		0, 0, 0, 1, 3,
	})
	constraints := greedy.Constraints{K: 2, Costs: []float64{9, 1, 1, 1, 1}, Budget: 5}
	search := greedy.NewSearch(context.Background(), 5, constraints, 0)
	rows := dense.PickRows(cov, search.Candidates)
	c := criterion.NewReconstruction(dense.PickColumns(rows, search.Candidates), rows, 5, mat.Trace(cov), 0)

	found, err := search.Greedy(context.Background(), c)
	if err != nil {
		panic(err)
	}
	fmt.Printf("nodes %v explain %.2f\n", search.Nodes(found.Set), found.Gains)
	// Output: nodes [1 4] explain [8.50 3.33]
}
