package handlers

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/testkit"
)

func TestAnyReplyWithASpectrumCanBePassedAsOne(t *testing.T) {
	s, files := start(t), map[string]string{"@graph": edgesFile, "@snapshots": readingsFile}
	draw := object{"graph": edgesJSON, "num_snapshots": 2}
	for _, earlier := range []response{s.upload("/v1/reconstructions", files),
		s.post("/v1/simulations", with(draw, object{"filter": []float64{1, -0.2}}))} {
		again := with(draw, object{"spectrum": json.RawMessage(earlier.body)})
		testkit.Close(t, "spectrum", s.post("/v1/simulations", again).ok().Spectrum.PSD, earlier.ok().Spectrum.PSD,
			1e-9)
		s.post("/v1/simulations", with(again, object{"shift": "adjacency"})).refused(400, "shift", "laplacian")
	}
}

func TestASpectrumMayBeAWorkbookOrParquet(t *testing.T) {
	const spectrum = "frequency,psd\n0,2.5\n9,0.5\n"
	s := start(t)
	draw := func(file []byte, option, value string) response {
		fields := map[string]string{"@graph": edgesFile, "num_snapshots": "2", "@spectrum": string(file)}
		if option != "" {
			fields[option] = value
		}
		return s.upload("/v1/simulations", fields)
	}
	want, book := draw([]byte(spectrum), "", "").ok().Spectrum.PSD, formatstest.Workbook("a,b\n1,2\n", spectrum)
	testkit.Close(t, "workbook", draw(book, "spectrum.sheet", "Sheet2").ok().Spectrum.PSD, want, 0)
	testkit.Close(t, "Parquet", draw(formatstest.Parquet(spectrum, &parquet.Snappy), "", "").ok().Spectrum.PSD, want, 0)
	draw(book, "", "").refused(400, "spectrum.sheet", "Sheet2")
	draw(book, "spectrum.layout", "wide").refused(400, "spectrum.layout", "sheet")
}

func TestSpectrumOnAnotherScaleGetsAWarning(t *testing.T) {
	s := start(t)
	routes := map[string]object{
		"/v1/samplers":        {"k": 2, "criterion": "reconstruction"},
		"/v1/reconstructions": {"nodes": []int{0, 3}, "snapshots": [][]int{{1, 2}}},
		"/v1/simulations":     {"num_snapshots": 1},
	}
	for _, c := range []struct { // the ring's frequencies run from 0 to 4
		frequencies, psd []float64
		want             bool
	}{
		{[]float64{0, 4}, []float64{2, 1}, false},
		{[]float64{0, 0.5}, []float64{2, 1}, false},
		{[]float64{50, 60}, []float64{1, 1}, false},
		{[]float64{50, 60}, []float64{2, 1}, true},
		{[]float64{0, 4e9}, []float64{2, 1}, true},
		{[]float64{0, 4e-9}, []float64{2, 1}, true},
		{[]float64{-1e308, 1e308}, []float64{2, 1}, true},
	} {
		for route, fields := range routes {
			for _, domain := range []string{"spectral", "vertex"} {
				request := with(fields, object{"graph": generated("ring", 8), "domain": domain,
					"spectrum": object{"frequencies": c.frequencies, "psd": c.psd}})
				if got := s.post(route, request).ok().warns("spectrum_range"); got != c.want {
					t.Errorf("%s, %s, %v: warned is %v", route, domain, c, got)
				}
			}
		}
	}
}

func TestHugeReplyIsNotBlamedOnTheDomain(t *testing.T) {
	p := start(t).post("/v1/simulations", object{"graph": generated("ring", 8), "filter": []int{1},
		"num_snapshots": 1e12}).refused(413, "", "fewer snapshots")
	if strings.Contains(p.Detail, "vertex") {
		t.Errorf("got %q", p.Detail)
	}
}
