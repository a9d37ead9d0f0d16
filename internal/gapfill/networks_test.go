package gapfill

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
	"graphpsd/internal/timeline"
)

// readTable returns a public data set's readings, from the given column on.
func readTable(t *testing.T, name string, first int) *mat.Dense {
	rows := testkit.DatasetTable(t, name)[1:]
	return testkit.Dense(testkit.Numbers(rows, first, len(rows[0])))
}

func TestAQI36(t *testing.T) {
	given := readTable(t, "aqi36/pm25-with-failures.csv", 1)
	var times timeline.Times
	for _, row := range testkit.DatasetTable(t, "aqi36/pm25.csv")[1:] {
		times = append(times, testkit.Must(time.Parse(time.DateTime, row[0])))
	}
	tested := blank(readTable(t, "aqi36/pm25.csv", 1), func(row, _ int) bool { return times[row].Month()%3 != 0 })
	mae, coverage := score(mustFill(t, Readings{given, times}, Options{}), given, tested)
	if mae > 10.2 {
		t.Errorf("the error is %.2f", mae)
	}
	wantCoverage(t, coverage)
}

// The rivals here are the straight line and the autoregression alone. `make accuracy` has an independent one.
func TestPublicNetworks(t *testing.T) {
	for name, first := range map[string]int{"molene/temperature.csv": 1, "metr-la/speed.csv": 0,
		"noaa-tmax/tmax.csv": 1, "de-pm10/pm10.csv": 1, "hangzhou/passengers.csv": 1} {
		t.Run(name, func(t *testing.T) {
			truth := readTable(t, name, first)
			given := withOutages(truth)
			f := mustFill(t, Readings{Values: given}, Options{})
			mae, coverage := score(f, given, truth)
			wantCoverage(t, coverage)

			rows, k := given.Dims()
			lines, plain, s := dense.Transposed(given), dense.Zeros(rows, k), newScale(t.Context(), given)
			for i := range k {
				interpolate(lines.RawRowView(i), linalg.Sequence(rows))
			}
			p := newPanel(t.Context(), given, linalg.Sequence(rows), linalg.Sequence(k), s)
			testkit.Must(fillByAutoregression(t.Context(), p, nil, 0))
			plain.Apply(func(_, i int, z float64) float64 { return s.reading(i, z+p.offset[i]) }, p.z)
			for _, rival := range []*mat.Dense{dense.Transposed(lines), plain} {
				if theirs, _ := score(&Filled{Values: rival, Std: f.Std}, given, truth); mae > theirs {
					t.Errorf("the error is %.3f, a rival's %.3f", mae, theirs)
				}
			}
		})
	}
}
