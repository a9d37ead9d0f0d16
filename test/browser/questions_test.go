//go:build browser

package browser

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"graphpsd/internal/testkit"
)

func TestWhichSensorsAndHowMany(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	chosen, reply := p.sensors(), p.paste("#sensors-panel")
	if got := p.ringed(); len(chosen) != 12 || !slices.Equal(sorted(got), sorted(chosen)) {
		t.Errorf("chosen %q, ringed %q", chosen, got)
	}
	testkit.Close(t, "the errors shown", p.scores(), []float64{reply.ExpectedRMSE, reply.RandomRMSE}, 2e-3)
	p.clickNode("Fernmoor")
	if got := p.number("#tip", "expected error #"); got < 0.1 || got > 3*reply.ExpectedRMSE {
		t.Errorf("a node's error is %g, and that of all %g", got, reply.ExpectedRMSE)
	}
	curve := testkit.Numbers(p.download("#curve-panel")[1:], 1, 3)
	testkit.Close(t, "the curve at K", curve[11], []float64{reply.ExpectedRMSE, reply.RandomRMSE}, 1e-6)
	if ours, random := p.marks("#curve-chart .estimate"), p.marks("#curve-chart .random"); ours < 24 || random != ours {
		t.Errorf("the curves have %d and %d points, and should go well past K", ours, random)
	}

	p.enter("#target", "0.5")
	p.finish()
	fewest := 1 + slices.IndexFunc(curve, func(errors []float64) bool { return errors[0] <= 0.5 })
	if got, k := len(p.ringed()), evaluate[int](p, `$("#k").valueAsNumber`); got != fewest || k != fewest {
		t.Errorf("the curve reaches 0.5 at %d, but K is %d and there are %d rings", fewest, k, got)
	}

	// A click on the label of a tick is a click at that size.
	tick := evaluate[float64](p, `[...$("#curve-chart").querySelectorAll("text:not(.y)")]
		.find((text) => text.textContent === "20").getAttribute("x") / $("#curve-chart").clientWidth`)
	p.clickAt("#curve-chart", tick, 0.5)
	p.finish()
	p.expect("#sensors-panel", "Keep 20 of 60")
}

func TestOwnSetBesideOurs(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	chosen, before := p.sensors(), p.scores()
	p.click("label:has(#click-edits)")
	p.clickNode(chosen[0])
	p.clickNode("Fernmoor")
	p.finish()
	want := append(slices.Clone(chosen[1:]), "Fernmoor")
	if got := p.ringed(); !slices.Equal(sorted(got), sorted(want)) {
		t.Errorf("ringed %q, want %q", got, want)
	}
	yours := p.paste("#sensors-panel").ExpectedRMSE
	testkit.Close(t, "yours, ours and random", p.scores(), append([]float64{yours}, before...), 2e-3)

	p.click("#own summary")
	p.enter("#own-names", "Ashbay, ashdale,Atlantis")
	p.click("#score-own")
	p.settle()
	p.expect("#sensors-panel .error", "Atlantis")
	p.enter("#own-names", "Ashbay, ashdale,Ashfield")
	p.click("#score-own")
	p.finish()
	p.click("#sensor-list li:first-child button + button")
	p.finish()
	if got := p.sensors(); !slices.Equal(got, []string{"Ashdale", "Ashfield"}) {
		t.Errorf("the set is %q", got)
	}
	p.click("label:has(#use-ours)")
	p.finish()
	if got := p.sensors(); !slices.Equal(got, chosen) {
		t.Errorf("ours are now %q, and were %q", got, chosen)
	}
}

// examples/generate.py put the outage and the fault there.
func TestValuesGapsAndFaults(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	p.expect("#verdict .warning", "Reedbay reads too high")
	p.expect("#gaps", "Filled 24 missing readings at Cliffhaven")
	p.expect("#reconstruction-panel", "Against 8,064 true readings")
	shown := p.number("#reconstruction-panel", "without a sensor: #")
	p.expect("#series-chart", "29 Apr")
	if p.marks("#series-chart .readings") != 168 || p.marks("#series-chart .filled") != 0 {
		t.Error("a node without a sensor should have its true readings, and no gaps")
	}

	p.click("#gaps button")
	p.photograph("page")
	first := p.picture()
	p.click("#next-gap")
	p.settle()
	p.expect("#series-reading", "Cliffhaven at 2026-04-29 08:00")
	p.expect("#series-value", "filled in a gap")
	if got := p.marks("#series-chart .filled"); got != 26 || p.picture() == first {
		t.Errorf("the gap has %d points, want 24 and its ends; and the map should now show the signal", got)
	}
	p.do(chromedp.Focus(chromedp.CSS("#snapshot")), chromedp.KeyEvent(kb.End))
	p.expect("#series-value", "2026-05-03 23:00")
	p.expect("#series-value", "measured")
	p.clickNode("Reedbay")
	p.expect("#tip", "suspect")
	if want := p.paste("#reconstruction-panel").ExpectedRMSE; math.Abs(shown-want) > 1e-3 {
		t.Errorf("the error shown is %g, and expected_rmse %g", shown, want)
	}

	// Just beside a node, the value is nearly the node's.
	p.clickNode("Fernmoor")
	atNode := p.number("#series-value", ": # ±")
	p.do(chromedp.KeyEvent("++++++"))
	at := onMap[[2]float64](p, `[(map.view.x[map.pointed] + 25) / $("#map").clientWidth,
		map.view.y[map.pointed] / $("#map").clientHeight]`)
	p.clickAt("#map", at[0], at[1])
	p.finish()
	p.expect("#series-name", "°N")
	if beside := p.number("#series-value", ": # ±"); math.Abs(beside-atNode) > 0.5 {
		t.Errorf("the value is %g at a node and %g beside it", atNode, beside)
	}
}

func TestDarkModeRepaintsTheMap(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	light := p.picture()
	p.prefer("dark")
	p.eventually("a dark map", func() bool { return p.picture() != light })
	if red := evaluate[int](p, `Number(getComputedStyle($("#figure")).backgroundColor.match(/\d+/))`); red > 60 {
		t.Errorf("the background's red is %d of 255", red)
	}
}

func TestAPIReference(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	p.do(chromedp.Navigate(evaluate[string](p, `$("header a").href`)))
	p.await("#designSampler")
	p.expect("#designSampler", "max_rmse")
	p.expect("#schema-Sampler", "graph_id") // by a YAML merge key
	broken := evaluate[[]string](p, `[...document.querySelectorAll("a[href^='#']")].map(({hash}) => hash.slice(1))
		.filter((id) => !document.getElementById(id))`)
	if text := evaluate[string](p, `$("main").textContent`); len(broken) > 0 ||
		strings.Contains(text, "undefined") || strings.Contains(text, "[object") {
		t.Errorf("the links to %q lead nowhere, or a part of the contract was not understood", broken)
	}
	if outside := evaluate[[]string](p, `performance.getEntriesByType("resource").map(({name}) => name)
		.filter((url) => !url.startsWith(%q))`, p.service.url); len(outside) > 0 {
		t.Errorf("it loaded %q", outside)
	}
	evaluate[string](p, `$("#contents").style.cssText = "max-height: 2400px; overflow: hidden"`)
	p.photograph("reference")
}
