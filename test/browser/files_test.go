//go:build browser

package browser

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/readings"
)

// grid returns the edge list of a square grid, whose nodes are numbered row by row.
func grid(side int) string {
	var text strings.Builder
	text.WriteString("source,target\n")
	for node := range side * side {
		if node%side > 0 {
			fmt.Fprintf(&text, "%d,%d\n", node-1, node)
		}
		if node >= side {
			fmt.Fprintf(&text, "%d,%d\n", node-side, node)
		}
	}
	return text.String()
}

func TestErrorsStandBesideTheirCauseWithARemedy(t *testing.T) {
	p := open(t, startService(t), http.StatusBadRequest)
	p.finish()
	p.drop("#network", "roads.csv", "source,target,weight\na,b,1\nb,a,3\nb,c,1\nc,d,2\n")
	p.settle()
	p.expect("#network-panel .error", "symmetrize")
	if p.count("#map.empty, .chart.empty") != 4 || p.count(".download:not([hidden])") != 0 {
		t.Error("the last graph's results are still shown")
	}
	p.expect("#network-panel .error button", "Use symmetrize=mean")
	p.click("#network-panel .error button")
	p.settle()
	p.expect("#network-panel", "4 nodes and 3 edges")
	if got := p.paste("#network-panel").NumNodes; got != 4 {
		t.Errorf("the command read %d nodes", got)
	}

	p.enter("#k", "5")
	p.settle()
	p.expect("#sensors-panel .error", "4")
	p.enter("#k", "3")

	p.drop("#readings", "speeds.csv", "a,b,c,d,e\n1,2,3,4,5\n2,broken,5,3,1\n4,4,1,2,2\n3,1,2,6,2\n")
	p.settle()
	p.expect("#readings-file-panel .error", `"broken"`)
	p.expect("#readings-file-panel .error button", "Set missing_text")
	p.click("#readings-file-panel .error button")
	p.enter(":focus", "broken")
	p.finish()
	p.expect("#readings-file-panel", "match no node")
	p.expect("#spectrum-panel", "Fitted to 3 nodes")
	p.choose("#columns", "all")
	p.finish()
	p.expect("#spectrum-panel", "Fitted to 4 nodes")
}

func TestAHeaderNamesTheRowsOfAMatrix(t *testing.T) {
	p := open(t, startService(t), http.StatusBadRequest)
	p.drop("#network", "matrix.csv", "0,1,0\n1,0,2\n0,2,0\n")
	p.drop("#readings", "speeds.csv", "step,c,a,b\n1,61.5,62,63\n2,62,65.5,63\n3,64,64,61.5\n4,63,61,62\n")
	p.settle()
	p.click("#readings-file-panel .error button")
	p.finish()
	p.expect("#reconstruction-panel", "4 snapshots at 3 nodes")
	p.drop("#positions", "places.csv", "id,name,lat,lon\na,Alder,50.1,7.1\nb,Birch,50.2,7.3\nc,Cedar,50.4,7.2\n")
	p.finish()
	if got := onMap[[]string](p, "map.graph.labels"); !slices.Equal(got, []string{"Cedar", "Alder", "Birch"}) {
		t.Errorf("the rows are %q", got)
	}
}

func TestTheMapHasThePositionsOfTheUsersFilesAlone(t *testing.T) {
	p := open(t, startService(t))
	const edges = "source,target\na,b\nb,c\n"
	p.drop("#network", "path.csv", edges)
	p.settle()
	for _, x := range []float64{5, 7} {
		p.drop("#positions", "places.csv", fmt.Sprintf("id,x,y\na,%g,0\nb,1,1\nc,2,0\n", x))
		p.settle()
		if got := onMap[float64](p, "map.graph.coordinates[0][0]"); got != x {
			t.Errorf("the file has x = %g, and the map %g", x, got)
		}
		p.paste("#network-panel") // registers the graph with these positions
	}
	p.drop("#network", "path.csv", edges)
	p.settle()
	p.expect("#map-remark", "laid out by its edges")
}

func TestOneSnapshotIsEnoughBesideAHistory(t *testing.T) {
	p := open(t, startService(t), http.StatusBadRequest, http.StatusUnprocessableEntity)
	p.drop("#readings", "now.csv", "Ashbay,Elmford,Oakmoor\n11.5,12.25,9.5\n")
	p.settle()
	p.expect("#reconstruction-panel", "1 snapshot at 60 nodes")
	p.clickNode("Oakmoor")
	p.expect("#series-value", "9.50, measured")
}

func TestEveryFileOptionIsOffered(t *testing.T) {
	p := open(t, startService(t))
	for root, want := range map[string][]string{
		"#graph-options": graphfile.OptionNames(), "#positions-options": graphfile.StationOptionNames(),
		"#history-options": readings.OptionNames(), "#readings-options": readings.OptionNames(),
	} {
		got := evaluate[[]string](p, `[...$(%q).querySelectorAll("[name]")].map(({name}) => name)`, root)
		if !slices.Equal(sorted(got), want) {
			t.Errorf("%s has %q, and the service takes %q", root, sorted(got), want)
		}
	}
}

func TestLayoutUnfoldsAGridAndPartsComponents(t *testing.T) {
	p := open(t, startService(t))
	p.finish()
	p.drop("#network", "grid.csv", grid(15)+"900,901\n902,903\n902,904\n902,905\n902,906\n")
	p.settle()
	p.expect("#map-remark", "laid out by its edges")
	// In a square grid, opposite corners are 14√2 ≈ 20 edges apart, and no two nodes are closer than an edge.
	distances := onMap[[2]float64](p, `((apart, nodes) => [apart(0, 224), Math.min(...nodes.flatMap((i) => nodes.slice(0, i).map((j) => apart(i, j))))]
		.map((d) => d / apart(112, 113)))((i, j) => Math.hypot(map.view.x[i] - map.view.x[j], map.view.y[i] - map.view.y[j]), [...map.view.x.keys()])`)
	if diagonal, closest := distances[0], distances[1]; diagonal < 16 || diagonal > 22 || closest < 0.4 {
		t.Errorf("in edges, the diagonal is %.2f and the closest pair %.2f", diagonal, closest)
	}
}
