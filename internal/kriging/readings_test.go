package kriging

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func TestUnitsAndOffsetsChangeOnlyTheScale(t *testing.T) {
	n, _, d := signals.Small(200)
	d.Snapshots = signals.WithGaps(d.Snapshots, 0.02)
	for _, c := range []struct{ factor, offset float64 }{{1e9, 0}, {1e-9, 0}, {1, 1e6}} {
		moved := signals.Changed(d, func(_, _ int, value float64) float64 { return c.factor*value + c.offset })
		for _, m := range n.Domains() {
			got, want := reconstruct(t, m, moved, Options{}), reconstruct(t, m, d, Options{})
			floats.AddConst(-c.offset, dense.Entries(got.Values))
			testkit.Close(t, "values", dense.Scaled(1/c.factor, dense.Entries(got.Values)), dense.Entries(want.Values),
				1e-6)
			testkit.Close(t, "std", dense.Scaled(1/c.factor, append(got.Std, *got.LOORMSE)),
				append(want.Std, *want.LOORMSE), 1e-6)
		}
	}
}

// A faulty sensor gives the answer that the others give alone, and a warning with its name.
func TestFaultySensorsAreLeftOut(t *testing.T) {
	n, _, d := signals.Small(300)
	sound := sample.Data{Nodes: d.Nodes[:15], Snapshots: dense.PickColumns(d.Snapshots, linalg.Sequence(15))}
	want := reconstruct(t, n.Spectral, sound, Options{})
	for code, faulty := range signals.Faults(d) {
		rec := reconstruct(t, n.Spectral, faulty, Options{})
		signals.WantWarning(t, rec.Warnings, code, "n15")
		testkit.Close(t, code, dense.Entries(rec.Values), dense.Entries(want.Values), 1e-9)
	}
}

func TestAnOutageMarkerIsReported(t *testing.T) {
	n, _, d := signals.Small(300)
	d.Snapshots.SetRow(41, slices.Repeat([]float64{-9999}, 16))
	signals.WantWarning(t, reconstruct(t, n.Spectral, d, Options{}).Warnings, "outliers", "missing_values")
}
