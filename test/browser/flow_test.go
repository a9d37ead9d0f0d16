//go:build browser

package browser

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"graphpsd/internal/testkit"
)

func sorted(names []string) []string { return slices.Sorted(slices.Values(names)) }

// checkCommands compares the downloads of the spectra and the signal with what their commands print.
func (p *page) checkCommands() {
	p.Helper()
	panels := []string{"#spectrum-panel"}
	if p.count("#compare:checked") > 0 {
		panels = append(panels, "#comparison-panel")
	}
	for _, panel := range panels {
		power := slices.Concat(testkit.Numbers(p.download(panel)[1:], 1, 2)...)
		testkit.Close(p, panel, power, p.paste(panel).PSD, 1e-9)
	}
	rows, reply := p.download("#reconstruction-panel"), p.paste("#reconstruction-panel")
	first := len(rows[0]) - 2*len(reply.Nodes) // the values, and then their standard deviations
	values := testkit.Numbers(rows[1:], first, first+len(reply.Nodes))
	testkit.Close(p, "the reconstruction", slices.Concat(values...), slices.Concat(reply.Values...), 1e-9)
}

func TestSpectrumWithoutAHistory(t *testing.T) {
	p := open(t, startService(t))
	p.choose("#example", "paper")
	p.finish()
	p.expect("#sensors-panel", "variance of the log spectrum")
	p.expect("#curve", "takes past readings")
	p.expect("#health", "takes past readings")
	if p.count("#spectrum-chart :is(.band, .estimate, .truth)") != 3 || p.marks("#spectrum-chart .comparison") != 0 {
		t.Error("want an estimate, a band and the true spectrum, and no least squares until it is asked for")
	}
	p.choose("#criterion", "logdet")
	p.click("#compare")
	p.finish()
	if p.marks("#spectrum-chart .comparison") == 0 || p.count("#comparison .warning") > 0 {
		t.Errorf("least squares should be drawn, and give no warning on the result: %s", p.text("#comparison"))
	}
	p.checkCommands()

	ticks := func() string {
		return evaluate[string](p, `[...document.querySelectorAll("#spectrum-chart .y")].map((tick) => tick.textContent).join(" ")`)
	}
	logarithmic := ticks()
	p.click("label:has(#linear-axis)")
	if linear := ticks(); !strings.Contains(logarithmic, "0.1 1 10") || !strings.Contains(linear, "0 5 10") {
		t.Errorf("the power axis has the ticks %q, and then %q", logarithmic, linear)
	}

	p.choose("#criterion", "")
	p.click("label:has(#want-signal)")
	p.finish()
	p.expect("#sensors-panel", "variance left unexplained")
}

func TestCommandsGiveWhatThePageShows(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	p.checkCommands()
	if got, want := fmt.Sprint(p.paste("#sensors-panel").Nodes), fmt.Sprint(p.sensors()); got != want {
		t.Errorf("the command chose %s, and the page %s", got, want)
	}
	if left := p.service.call(t, http.MethodGet, "/v1/graphs").Graphs; len(left) > 0 {
		t.Errorf("the page left graphs registered: %v", left)
	}
	for _, panel := range []string{"#network-panel", "#history-file-panel", "#readings-file-panel"} {
		if got := p.paste(panel).NumNodes; got != 60 {
			t.Errorf("the command of %s read %d nodes", panel, got)
		}
	}

	// Those commands registered the example's readings. The page must leave these, and none of its own.
	p.choose("#example", "island")
	p.finish()
	if left := p.service.call(t, http.MethodGet, "/v1/histories").Histories; len(left) != 2 {
		t.Errorf("the user registered two histories, and there are %v", left)
	}

	p.click("label:has(#from-history)")
	p.finish()
	p.expect("#reconstruction-panel", "126 snapshots")
	p.folder = t.TempDir() // a command must not need an earlier one
	p.checkCommands()

	// Without times, the page itself splits the history.
	p.drop("#network", "path.csv", "source,target\na,b\nb,c\nc,d\n")
	rows := "a,b,c,d\n"
	for i := range 12 {
		rows += fmt.Sprintf("%d.5,%d,%d,%d\n", i%5, i%5+i%2, i%7, i%7+i%3)
	}
	p.drop("#history", "past.csv", rows)
	p.finish()
	p.expect("#reconstruction-panel", "3 snapshots at 4 nodes")
	p.write("graphpsd-earlier.csv", p.save("#readings-panel .download:nth-of-type(1)"))
	p.write("graphpsd-later.csv", p.save("#readings-panel .download:nth-of-type(2)"))
	p.checkCommands()
}

func TestKeepAndForbid(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	chosen := p.sensors()
	names := onMap[[]string](p, "map.graph.names")
	other := names[slices.IndexFunc(names, func(name string) bool { return !slices.Contains(chosen, name) })]

	p.click("label:has(#click-marks)")
	p.clickNode(other)
	p.enter("#find-node", chosen[0])
	p.do(chromedp.KeyEvent(kb.Enter + kb.Enter))
	p.finish()
	if got := p.sensors(); !slices.Contains(got, other) || slices.Contains(got, chosen[0]) {
		t.Errorf("%s is kept and %s forbidden, but the sensors are %q", other, chosen[0], got)
	}

	p.clickNode(chosen[0])
	p.click("#marks .kept")
	p.finish()
	if got := p.sensors(); !slices.Equal(got, chosen) {
		t.Errorf("with both freed, the sensors are %q, want %q", got, chosen)
	}

	p.do(chromedp.Focus(chromedp.CSS("#map canvas")), chromedp.KeyEvent(kb.ArrowRight))
	before := onMap[float64](p, "map.view.x[map.pointed]")
	p.do(chromedp.KeyEvent(kb.ArrowRight))
	if after := onMap[float64](p, "map.view.x[map.pointed]"); after <= before {
		t.Errorf("the right arrow moved from x = %g to %g", before, after)
	}
	p.click("label:has(#click-charts)")
	p.do(chromedp.Focus(chromedp.CSS("#map canvas")), chromedp.KeyEvent(kb.ArrowRight+kb.Enter))
	p.expect("#series-name", p.text("#tip strong"))
}

func TestNamesStayText(t *testing.T) {
	names := []string{
		`<img src=x onerror=console.error(1)>`, `'; touch ran; '`, "$(touch ran)`touch ran`", `=1+1`, `@graph.csv`,
		`a,"b";type=c\`, "__proto__", "été\u202egnp", "#7",
	}
	var edges strings.Builder
	for i, name := range names[1:] {
		fmt.Fprintf(&edges, ",[%q,%q,%d]", names[i], name, i+1)
	}
	p := open(t, startService(t))
	p.finish()
	p.drop("#network", `it's "a";b,$(touch ran).json`, `{"edges":[`+edges.String()[1:]+`]}`)
	p.click("label:has(#simulated)")
	p.finish()
	p.enter("#k", fmt.Sprint(len(names)))
	p.click("label:has(#click-marks)")
	for _, name := range names {
		p.clickNode(name)
		p.expect("#tip", name)
		p.expect("#marks", name)
	}
	p.finish()

	var pasted []string
	for _, name := range p.paste("#sensors-panel").Nodes {
		pasted = append(pasted, name.(string))
	}
	if !slices.Equal(sorted(pasted), sorted(names)) {
		t.Errorf("the command kept %q", pasted)
	}
	p.checkCommands()
	if _, err := os.Stat(filepath.Join(p.folder, "ran")); err == nil || p.count("main img") > 0 {
		t.Error("a name was run, or became markup")
	}
	if command := p.text("#sensors-panel pre"); strings.Contains(command, "\u202e") {
		t.Errorf("a name can reorder the command on screen: %q", command)
	}
	for _, cells := range [][]string{p.sensors(), p.download("#readings-panel")[0], p.download("#reconstruction-panel")[0]} {
		if !slices.Contains(cells, "'=1+1") || !slices.Contains(cells, "'@graph.csv") || !slices.Contains(cells, names[5]) {
			t.Errorf("a download has the names %q", cells)
		}
	}
}

func TestNarrowWindow(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	evaluate[bool](p, `document.querySelectorAll("summary, .show-command").forEach((opener) => opener.click()), true`)
	for _, width := range []int64{320, 800, 1200} {
		p.do(chromedp.EmulateViewport(width, 700))
		p.settle()
		if over := evaluate[int](p, "document.documentElement.scrollWidth - innerWidth"); over > 0 {
			t.Errorf("a window of %d pixels is %d too narrow", width, over)
		}
		p.eventually("the map to fit", func() bool {
			return onMap[bool](p, `map.view.x.every((x) => x > 0 && x < $("#map").clientWidth)`)
		})
	}
}
