package graph_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
)

func ExampleBuild() {
	var edges graph.EdgeList
	edges.Add("b", "c", 2)
	edges.Add("b", "a", 1)
	g, _, err := graph.Build(context.Background(), &graph.Spec{Edges: &edges})
	if err != nil {
		panic(err)
	}
	fmt.Println(g.Name(0), g.Name(1), g.Name(2))
	fmt.Printf("%v\n", mat.Formatted(g.Operator(graph.Laplacian).Dense(), mat.FormatMATLAB()))
	// Output:
	// a b c
	// [1 -1 0; -1 3 -2; 0 -2 2]
}
