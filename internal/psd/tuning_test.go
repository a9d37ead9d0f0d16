package psd

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

var update = flag.Bool("update", false, "record testdata/tuning.json again")

// A scenario is a request whose answer depends on some of the tuning constants.
type scenario struct {
	model model.Model
	data  sample.Data
	o     Options
}

func scenarios() map[string]scenario {
	n, p, d := signals.Small(300)
	spectrum := func(shape int) []float64 { return n.Spectrum(signals.Shapes[shape].At) }
	gaps := func(d sample.Data, share float64) sample.Data {
		d.Snapshots = signals.WithGaps(d.Snapshots, share)
		return d
	}
	uncounted := func(d sample.Data) sample.Data {
		return sample.Data{Nodes: d.Nodes, Covariance: dense.Product(d.Snapshots.T(), d.Snapshots)}
	}
	commonMode := func(n signals.Network, factor float64, nodes []int) sample.Data {
		p := n.Spectrum(signals.Cubic)
		p[0] *= factor
		return n.Observe(p, nodes, 300, 1)
	}
	loud := signals.Changed(d, func(_, i int, value float64) float64 { return value * (1 + float64(i)/16) })
	slow := n.Observe(p, d.Nodes, 300, 2)
	for at := 1; at < 300; at++ {
		floats.AddScaled(slow.Snapshots.RawRowView(at), 0.7, slow.Snapshots.RawRowView(at-1))
	}
	hubs := signals.NewNetwork(graphtest.Preferential(80), graph.Laplacian)
	path := signals.NewNetwork(graphtest.Generate("path", 100, 1), graph.Laplacian)
	all := map[string]scenario{
		"hubs":           {model: hubs.Spectral, data: commonMode(hubs, 1, linalg.Sequence(16))},
		"long path":      {model: path.Vertex, data: commonMode(path, 1000, linalg.Sequence(6))},
		"few, uncounted": {model: n.Spectral, data: uncounted(n.Observe(p, d.Nodes[:7], 300, 1))},
		"uncounted":      {model: n.Spectral, data: uncounted(d)},

		"not stationary": {model: n.Spectral, data: loud},
		"autocorrelated": {model: n.Spectral, data: slow},
		"exact": {model: n.Spectral,
			data: sample.Data{Nodes: d.Nodes, Covariance: n.Covariance(spectrum(3), d.Nodes)}},
		"l1":          {n.Spectral, d, Options{Method: "l1"}},
		"l1, short":   {n.Spectral, n.Observe(p, d.Nodes, 4, 1), Options{Method: "l1"}},
		"ml":          {n.Spectral, loud, Options{Method: "ml"}},
		"vertex nnls": {n.Vertex, n.Observe(spectrum(0), d.Nodes[:6], 30, 1), Options{Method: "nnls"}},
	}
	for _, share := range []float64{0.2, 0.4, 0.5, 0.6, 0.8} {
		all[fmt.Sprint("gaps ", share)] = scenario{model: n.Spectral,
			data: gaps(n.Observe(spectrum(0), d.Nodes, 300, 1), share)}
	}
	spec, leaky := n.Spectral.Spec(), slices.Concat(slices.Repeat([]float64{1}, 12), slices.Repeat([]float64{0.08}, 12))
	spec.Bands = [][2]float64{{0, n.Spectral.Frequencies()[11]}}
	all["leak"] = scenario{
		model: testkit.Must(model.NewSpectral(spec, n.Spectral.Eigen)), data: n.Observe(leaky, d.Nodes, 1000, 1),
	}
	for _, swing := range []float64{3, 8} {
		wavy := n.Spectrum(func(x float64) float64 { return math.Exp(swing * math.Sin(25*x)) })
		all[fmt.Sprint("waves of ", swing)] = scenario{model: n.Spectral, data: n.Observe(wavy, d.Nodes, 1000, 1)}
	}
	for i, shape := range signals.Shapes {
		all[shape.Name] = scenario{model: n.Spectral, data: n.Observe(spectrum(i), d.Nodes, 1000, 1)}
	}
	for _, factor := range []float64{1.5, 2, 3, 30} {
		all[fmt.Sprint("common mode × ", factor)] = scenario{model: n.Spectral, data: commonMode(n, factor, d.Nodes)}
	}
	return all
}

// A summary is enough of a result to show that it has changed.
type summary struct {
	Numbers  []float64
	Warnings string
}

func summarise(r *Result) summary {
	s := summary{Numbers: []float64{float64(len(r.PSD)), float64(r.Iterations), r.Dispersion, r.EffectiveSnapshots}}
	for _, curve := range [][]float64{r.PSD, r.Upper} {
		if curve != nil {
			s.Numbers = append(s.Numbers, curve[0], floats.Sum(curve[1:len(curve)/2]), floats.Sum(curve[len(curve)/2:]))
		}
	}
	for _, w := range r.Warnings {
		s.Warnings += w.Code + " "
	}
	return s
}

// The other tests show that the estimates are good, and would pass under many tunings. This one shows that they are
// unchanged. After a deliberate change, check the accuracy figures in the docs, and run it with -update.
func TestTuningIsUnchanged(t *testing.T) {
	const file = "testdata/tuning.json"
	got, recorded := map[string]summary{}, map[string]summary{}
	for name, s := range scenarios() {
		got[name] = summarise(testkit.Must(Estimate(t.Context(), s.model, s.data, s.o)))
	}
	if *update {
		testkit.NoError(t, os.WriteFile(file, append(testkit.Must(json.MarshalIndent(got, "", "\t")), '\n'), 0o644))
	}
	testkit.NoError(t, json.Unmarshal(testkit.Must(os.ReadFile(file)), &recorded))
	for name, s := range got {
		want := recorded[name]
		if s.Warnings != want.Warnings || !slices.EqualFunc(s.Numbers, want.Numbers, func(a, b float64) bool {
			return math.Abs(a-b) <= 1e-6*math.Abs(b)
		}) {
			t.Errorf("%s: got %v, but recorded %v", name, s, want)
		}
	}
}
