package model

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
)

func spectralOf(g *graph.Graph, shift graph.Shift) *Spectral {
	return testkit.Must(NewSpectral(Spec{Graph: g, Shift: shift}, graphtest.Eigen(g, shift)))
}

func vertexOf(g *graph.Graph, shift graph.Shift, order int) *Vertex {
	return testkit.Must(NewVertex(context.Background(), Spec{Graph: g, Shift: shift, Order: order}))
}

// filterMatrix returns U diag(gains) Uᵀ.
func filterMatrix(e *linalg.Eigen, gains []float64) *mat.Dense {
	var h mat.Dense
	h.Product(e.Vectors, mat.NewDiagDense(len(gains), gains), e.Vectors.T())
	return &h
}

func entries(m mat.Matrix) []float64 { return mat.DenseCopyOf(m).RawMatrix().Data }

// someNodes draws up to k nodes, in no order.
func someNodes(g *graph.Graph, k int) []int {
	return rand.New(rand.NewPCG(1, 2)).Perm(g.NumNodes())[:min(g.NumNodes(), k)]
}

func mapped(f func(float64) float64, x []float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f(x[i])
	}
	return y
}
