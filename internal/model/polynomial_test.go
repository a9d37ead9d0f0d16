package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/testkit"
)

func TestBasisEvaluateAndMonomialAreOnePolynomial(t *testing.T) {
	v := &Vertex{Interval: [2]float64{-1, 4}, Order: 7}
	theta, at := []float64{1, -2, 0.5, 3, 0, -1, 0.25}, []float64{-1, 0, 0.3, 2.5, 4}
	want := mapped(func(frequency float64) (sum float64) {
		for q, coefficient := range theta {
			sum += coefficient * math.Cos(float64(q)*math.Acos((frequency-1.5)/2.5))
		}
		return sum
	}, at)
	var product mat.VecDense
	product.MulVec(v.Basis(at), mat.NewVecDense(7, theta))
	testkit.Close(t, "Basis", entries(&product), want, 1e-14)
	testkit.Close(t, "Evaluate", v.Evaluate(theta, at), want, 1e-14)
	testkit.Close(t, "Monomial", mapped(Simulation{Filter: v.Monomial(theta)}.response, at), want, 1e-12)
}

func TestMonomialIsNilWhereAFloatCannotHoldIt(t *testing.T) {
	theta := []float64{1, 1, 1, 1, 1}
	for top, fits := range map[float64]bool{1e-100: false, 1e-9: true, 1e9: true, 1e100: false} {
		if alpha := (&Vertex{Interval: [2]float64{0, top}}).Monomial(theta); (alpha != nil) != fits {
			t.Errorf("frequencies up to %g: got %v", top, alpha)
		}
	}
}

func TestExpandStopsAtRoundingAndKnowsItsError(t *testing.T) {
	v := vertexOf(graphtest.Generate("ring", 10, 1), graph.Laplacian, 1) // on [0, 4]
	// With x = λ/2 − 1, λ² = 4 (x + 1)² = 6 T_0 + 8 T_1 + 2 T_2.
	testkit.Close(t, "λ²", v.Expand(func(f float64) float64 { return f * f }).Coefficients, []float64{6, 8, 2}, 1e-14)
	testkit.Close(t, "0", v.Expand(func(float64) float64 { return 0 }).Coefficients, []float64{0}, 0)
	// Cut at degree d, the series of |x| is off by 2 / (π (d + 1)) at 0.
	kink := v.Expand(func(f float64) float64 { return math.Abs(f - 2) })
	degree := MaxDegree(10, 10)
	testkit.Close(t, "error", []float64{2 * kink.Error}, v.Evaluate(kink.Coefficients, []float64{2}), 1e-6)
	if len(kink.Coefficients) != degree+1 || math.Abs(kink.Error*math.Pi*float64(degree+1)/2-1) > 0.1 ||
		kink.RMSError > kink.Error/10 {
		t.Errorf("a kink took %d terms, with the errors %g and %g", len(kink.Coefficients), kink.Error, kink.RMSError)
	}
}
