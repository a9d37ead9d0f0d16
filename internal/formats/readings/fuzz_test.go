package readings_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/table"
)

// checkTable reads a table, which must have a column for each of its distinct nodes, and no infinity.
func checkTable(
	t *testing.T, read formatstest.TableReader, g readings.NodeSet, data []byte, options string,
) *readings.Result {
	t.Helper()
	result, err := formatstest.LoadTable(read, data, options, g, formatstest.FuzzLimits)
	if formatstest.Refused(t, err) {
		return nil
	}
	rows, columns := result.Values.Dims()
	known := func(name string) bool {
		if g == nil {
			return name != ""
		}
		_, ok := g.Index(name)
		return ok
	}
	if columns != len(result.Nodes) || !table.Distinct(result.Nodes) || !table.Every(result.Nodes, known) ||
		result.Times != nil && len(result.Times) != rows || result.Instants != nil && len(result.Instants) != rows ||
		slices.ContainsFunc(result.Values.RawMatrix().Data, func(x float64) bool { return math.IsInf(x, 0) }) {
		t.Fatalf("got %s at %q", describe(result), result.Times)
	}
	return result
}

func FuzzSnapshots(f *testing.F) {
	g := formatstest.GraphOf(slices.Concat(formatstest.Towns, confusingNames)...)
	f.Add([]byte("Y,year,mm,dd,hh,id,unit,v\n,24,1,2,3,a,C,1 K\n,24,1,2,4,b,F,2 K\nEOF"),
		"where=unit:C&step=1h&repeats=mean")
	f.Add([]byte("time,a (x),a (y)\nvar,p,q\n1/2/24 6:00,1,2\n2/2/24 6:00,1,2"), "where=var:p&date_order=dmy")
	formatstest.FuzzFiles(f, formatstest.Seeds(readableReadings, refusedReadings, "readings"),
		func(t *testing.T, data []byte, options string) {
			checkTable(t, readings.Snapshots, g, data, options)
			checkTable(t, readings.Snapshots, nil, data, options)
		})
}

func FuzzCovariance(f *testing.F) {
	g := formatstest.GraphOf(slices.Concat(formatstest.Towns, confusingNames)...)
	formatstest.FuzzFiles(f, formatstest.Seeds(readableCovariances, refusedCovariances, "covariance"),
		func(t *testing.T, data []byte, options string) {
			if table := checkTable(t, readings.Covariance, g, data, options); table != nil &&
				table.Values.RawMatrix().Rows != len(table.Nodes) {
				t.Fatalf("%s is not square", describe(table))
			}
		})
}

func FuzzSpectrum(f *testing.F) {
	f.Add([]byte("frequency,psd,lower,upper\n0,1.5,,\n2,1e-3,,\n"))
	f.Add([]byte("# PSD;Frequency\n2,125;0\n"))
	f.Add([]byte(`{"frequencies": [0, 1], "psd": [2, 3]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		frequencies, psd, err := readings.Spectrum(context.Background(), data, table.Options{}, formatstest.FuzzLimits)
		if !formatstest.Refused(t, err) &&
			(len(psd) == 0 || len(psd) != len(frequencies) || slices.ContainsFunc(psd, math.IsNaN)) {
			t.Fatalf("got %v and %v", frequencies, psd)
		}
	})
}
