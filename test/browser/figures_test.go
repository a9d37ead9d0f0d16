//go:build browser

package browser

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"graphpsd/internal/testkit"
)

var screenshots = flag.String("screenshots", "", "a `folder` for pictures of the page, light and dark")

// onMap evaluates an expression in which map is the page's map.
func onMap[T any](p *page, format string, arguments ...any) T {
	p.Helper()
	return evaluate[T](p, `(({map}) => (%s))(await import(new URL("page/map.js", location)))`, fmt.Sprintf(format, arguments...))
}

func (p *page) clickNode(name string) {
	p.Helper()
	at := onMap[[2]float64](p, `((node, box) => [box.left + map.view.x[node], box.top + map.view.y[node]])(
		map.graph.index.get(%q), ($("#map").scrollIntoView({block: "nearest"}), $("#map").getBoundingClientRect()))`, name)
	p.do(chromedp.MouseClickXY(at[0], at[1]))
}

// ringed returns the nodes, in the graph's order, that have the sensors' colour just above them.
func (p *page) ringed() []string {
	p.Helper()
	return onMap[[]string](p, `((image) => map.graph.names.filter((_, node) => {
		const at = 4 * (Math.floor(map.view.y[node] - map.view.radius - 4) * image.width + Math.floor(map.view.x[node]));
		return Math.hypot(image.data[at] - 213, image.data[at + 1] - 94, image.data[at + 2]) < 60;
	}))(((canvas) => {
		const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d"); // Chromium warns of a second read
		return copy.drawImage(canvas, 0, 0), copy.getImageData(0, 0, canvas.width, canvas.height);
	})($("#map canvas")))`)
}

func (p *page) picture() string {
	p.Helper()
	return evaluate[string](p, `$("#map canvas").toDataURL()`)
}

// clickAt clicks in an element, at shares of its width and height.
func (p *page) clickAt(selector string, across, down float64) {
	p.Helper()
	box := evaluate[struct{ X, Y, Width, Height float64 }](p,
		`$(%[1]q).scrollIntoView({block: "nearest"}), $(%[1]q).getBoundingClientRect().toJSON()`, selector)
	p.do(chromedp.MouseClickXY(box.X+across*box.Width, box.Y+down*box.Height))
}

// marks counts the points in a chart's path.
func (p *page) marks(selector string) int {
	p.Helper()
	return evaluate[int](p, `$(%q)?.getAttribute("d").match(/[ML]/g)?.length ?? 0`, selector)
}

// number reads the one that a pattern's # stands for, in an element's text.
func (p *page) number(selector, pattern string) float64 {
	p.Helper()
	text := p.text(selector)
	match := regexp.MustCompile(regexp.MustCompile("#").ReplaceAllLiteralString(pattern, `(\d+(?:\.\d+)?)`)).
		FindStringSubmatch(text)
	if match == nil {
		p.Fatalf("%s says %q, want %q in it", selector, text, pattern)
	}
	return testkit.Must(strconv.ParseFloat(match[1], 64))
}

// scores returns the row of the table that sets the sensors beside others.
func (p *page) scores() []float64 {
	p.Helper()
	return evaluate[[]float64](p, `[...$("#scores").querySelectorAll("td")].map((cell) => Number(cell.textContent))`)
}

// prefer sets the system's colour scheme.
func (p *page) prefer(scheme string) {
	p.Helper()
	testkit.Must(chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	}))
}

// photograph saves NAME.png and NAME-dark.png, if there is a folder for them.
func (p *page) photograph(name string) {
	p.Helper()
	if *screenshots == "" {
		return
	}
	for _, shot := range [][2]string{{"dark", name + "-dark.png"}, {"light", name + ".png"}} {
		p.prefer(shot[0])
		evaluate[bool](p, "document.activeElement.blur(), new Promise((resolve) => setTimeout(resolve, 300, true))")
		picture := testkit.Must(chromedp.Run(p.ctx, chromedp.FullScreenshot(100)))
		if err := os.WriteFile(filepath.Join(*screenshots, shot[1]), picture, 0o644); err != nil {
			p.Fatal(err)
		}
	}
}
