package psd_test

import (
	"context"
	"fmt"
	"log"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/model"
	"graphpsd/internal/psd"
	"graphpsd/internal/sample"
)

// Twelve nodes of a ring of 40 show the spectrum of the whole. The signal is white noise through the filter 1 − λ/5, so
// its true spectrum is (1 − λ/5)².
func ExampleEstimate() {
	ctx := context.Background()
	spec := model.Spec{
		Graph: graphtest.Generate("ring", 40, 1), Shift: graph.Laplacian, Domain: model.VertexDomain, Order: 3,
	}
	m, err := model.NewVertex(ctx, spec)
	if err != nil {
		log.Fatal(err)
	}
	nodes := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}
	simulated, err := model.Simulate(ctx, m,
		model.Simulation{Filter: []float64{1, -0.2}, NumSnapshots: 5000, Nodes: nodes})
	if err != nil {
		log.Fatal(err)
	}

	data := sample.Data{Nodes: nodes, Snapshots: simulated.Snapshots}
	r, err := psd.Estimate(ctx, m, data, psd.Options{Frequencies: []float64{1, 2, 3}})
	if err != nil {
		log.Fatal(err)
	}
	for i, f := range r.Frequencies {
		fmt.Printf("p(%g) = %.2f, truly %.2f\n", f, r.PSD[i], (1-f/5)*(1-f/5))
	}
	// Output:
	// p(1) = 0.65, truly 0.64
	// p(2) = 0.36, truly 0.36
	// p(3) = 0.16, truly 0.16
}
