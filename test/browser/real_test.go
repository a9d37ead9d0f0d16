//go:build browser

package browser

import (
	"net/http"
	"path"
	"testing"

	"github.com/chromedp/chromedp"

	"graphpsd/internal/testkit"
)

// browse gives a step a public data set through its file chooser.
func (p *page) browse(step, name string) {
	p.Helper()
	file := p.write(path.Base(name), testkit.Dataset(p, name))
	p.do(chromedp.SetUploadFiles(chromedp.CSS(step+" > .drop input"), []string{file}))
}

// openForData skips the test before it starts anything, if the data sets are not there.
func openForData(t *testing.T, graph string, provoked ...int) *page {
	t.Helper()
	testkit.Dataset(t, graph)
	p := open(t, startService(t), provoked...)
	p.browse("#network", graph)
	return p
}

func TestMoleneAnswersEveryQuestion(t *testing.T) {
	p := openForData(t, "molene/stations-all.csv")
	p.browse("#history", "molene/temperature-all.csv")
	p.finish()
	p.expect("#history-file-panel", "744 snapshots at 43 nodes, 2014-01-01 00:00 to 2014-01-31 23:00")
	if scores := p.scores(); scores[0] >= scores[1] || p.marks("#curve-chart .random") != 42 {
		t.Errorf("ours and a random set's errors are %v, and the curve should reach all but one station", scores)
	}
	p.expect("#reconstruction-panel", "186 snapshots at 43 nodes")
	p.expect("#reconstruction-panel", "true readings")
	if rows := p.count("#health-table tr:has(td:nth-child(5))"); rows != 12 {
		t.Errorf("%d of the 12 sensors were checked", rows)
	}
	p.await("#spectrum-chart .estimate")
	p.enter("#find-node", "île de bréhat")
	p.expect("#series-name", "ILE-DE-BREHAT (22016001)")
	p.photograph("molene")

	p.click("#own summary")
	p.enter("#own-names", "ILE-DE-BREHAT, KERPERT, 29021001, 22113006")
	p.click("#score-own")
	p.browse("#readings", "molene/temperature-all.csv")
	p.finish()
	p.expect("#sensor-list", "KERPERT")
	p.expect("#reconstruction-panel", "errors look smaller")
	if scores := p.scores(); scores[0] <= scores[1] {
		t.Errorf("four stations on the north coast should lose to ours: %v", scores)
	}
	p.click("#gaps button")
	p.click("#next-gap")
	p.expect("#series-value", "filled in a gap")
	p.clickAt("#map", 0.3, 0.9)
	p.finish()
	if kelvin := p.number("#series-value", ": # ±"); kelvin < 270 || kelvin > 290 {
		t.Errorf("it is %g K in the bay", kelvin)
	}
	p.photograph("molene-own")
}

func TestMetrLANeedsNoPastedIds(t *testing.T) {
	p := openForData(t, "metr-la/adjacency.csv", http.StatusBadRequest)
	p.browse("#history", "metr-la/speed.csv")
	p.settle()
	p.photograph("metr-la-unnamed")
	p.click("#history-file-panel .error button")
	p.finish()
	p.expect("#map-remark", "laid out by its edges")
	p.browse("#positions", "metr-la/locations.csv")
	p.finish()
	p.expect("#reconstruction-panel", "504 snapshots at 207 nodes")
	if got := onMap[[]float64](p, `map.graph.coordinates[map.graph.index.get("767541")]`); got[0] != 34.11621 {
		t.Errorf("sensor 767541 is at %v", got)
	}
	p.photograph("metr-la")
}

func TestAQI36ShowsItsGaps(t *testing.T) {
	p := openForData(t, "aqi36/stations.csv")
	p.browse("#history", "aqi36/pm25.csv")
	p.finish()
	p.click("#gaps button")
	p.expect("#series-chart", "12 Mar")
	p.photograph("aqi36")
	p.click("#next-gap")
	p.click("#series-zoom")
	p.expect("#series-value", "filled in a gap")
	if got := p.marks("#series-chart .series"); got != 120 {
		t.Errorf("the zoomed chart has %d points", got)
	}
	p.photograph("aqi36-zoomed")
}

func TestMinnesotaWithoutReadings(t *testing.T) {
	p := openForData(t, "graphs/minnesota.csv")
	p.click("label:has(#simulated)")
	p.finish()
	p.expect("#reconstruction-panel", "200 snapshots at 2,642 nodes")
	p.expect("#sensors-panel", "Keep 56 of")
	p.expect("#spectrum-panel .note", "chosen for the signal")
	p.photograph("minnesota")
}
