package psd

import (
	"math"
	"slices"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

// methodsOf returns the table's methods that work in the model's domain, so that a new one is tested with the rest.
func methodsOf(m model.Model) (names []string) {
	for _, method := range methods {
		if method.Check == nil || !invalid(method.Check(m.Spec(), sample.Data{}, Options{})) {
			names = append(names, method.Name)
		}
	}
	return names
}

func invalid(err error) bool { return err != nil && fault.As(err).Kind == fault.KindInvalid }

func TestExtremeEstimatesAreSoundOrSaySo(t *testing.T) {
	signals.EachExtreme(func(name string, n signals.Network, p []float64, d sample.Data) {
		for domain, m := range n.Domains() {
			for _, method := range methodsOf(m) {
				r, err := Estimate(t.Context(), m, d, options(n, m, method))
				if e := fault.As(err); e != nil && e.Code == "unidentifiable" && (method == "ls" || method == "ml") {
					continue
				}
				if err != nil {
					t.Errorf("%s, %s %s: %v", name, domain, method, err)
					continue
				}
				mostLog := math.Inf(1) // the linear methods may return zeros
				if method == "smooth" {
					mostLog = 1
				}
				if got := scoreOf(r, p); (!got.within(-3, mostLog) && !signals.Doubtful(r.Warnings)) ||
					(method != "ls" && slices.Min(r.PSD) < 0) || !r.Converged {
					t.Errorf("%s, %s %s: %v, least value %g, warnings %v", name, domain, method, got,
						slices.Min(r.PSD), r.Warnings)
				}
			}
		}
	})
}

func TestExtremeWeightsLoseOnlyTheMonomial(t *testing.T) {
	n, p, d := signals.Small(200)
	huge := signals.NewNetwork(graphtest.FromEdges(24,
		graphtest.MovedEdges(n.Graph, func(i int) int { return i }, 1e40)), graph.Laplacian)
	r := estimate(t, huge, huge.Vertex, "ls", sample.Data{Nodes: d.Nodes, Covariance: n.Covariance(p, d.Nodes)})
	signals.WantWarning(t, r.Warnings, "no_monomial", "Chebyshev")
	testkit.Close(t, "psd", r.PSD, p, 1e-8)
}

func TestAnUnfinishedFitSaysSo(t *testing.T) {
	_, _, d := signals.Small(200)
	s, r := testkit.Must(sample.New(t.Context(), d)), &Result{Iterations: 200}
	r.Judge(s, sample.Misfit{DF: 100})
	signals.WantWarning(t, r.Warnings, "not_converged", "200 iterations")
}
