package formats

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	testkit.Must(w.Write(data))
	return testkit.Must(&out, w.Close()).Bytes()
}

func TestSmallFilesThatClaimMuchAreRefusedCheaply(t *testing.T) {
	l := text.Limits{Bytes: 1 << 20, Nodes: 1e6, Edges: 1e7, Cells: 1e7}
	for _, c := range []struct{ text, part string }{
		{string(gzipped(make([]byte, 1<<24))), "once decompressed"},
		{formatstest.Market + "coordinate real general\n2000000 2000000 0", " nodes; give"},
		{formatstest.Market + "coordinate real general\n99999999999999999999 99999999999999999999 0", " nodes; give"},
		{formatstest.Market + "coordinate real general\n9 9 99999999999", "edges are listed"},
		{formatstest.Market + "coordinate real general\n9 9 9999999", "ends after 0"},
		{formatstest.Market + "array real general\n9999 9999", " cells; give"},
		{`{"links": [], "a": ` + strings.Repeat("[", 1000), "levels deep"},
		{"<graphml>" + strings.Repeat("<a>", 1000), "levels deep"},
		{strings.Repeat("graph [ ", 1000), "levels deep"},
	} {
		var err error
		if used := testkit.Allocated(func() {
			_, err = graphfile.Read(context.Background(), []byte(c.text), graphfile.Options{}, l)
		}); used > 1<<20 {
			t.Errorf("%q took %.0f bytes", fault.Clip(c.text), used)
		}
		if err == nil || !strings.Contains(err.Error(), c.part) {
			t.Errorf("%q: got %v, want %q", fault.Clip(c.text), err, c.part)
		}
	}
}

func TestLongFormWhoseTimesNeverMeetIsRefused(t *testing.T) {
	data := generate("time,node,value\n", "", 1000, func(w io.Writer, i int) { fmt.Fprintf(w, "%d,%d,1\n", i, i) })
	_, err := readings.Snapshots(context.Background(), data, readings.Options{},
		formatstest.NumberedNodes(1000), nil, text.Limits{})
	formatstest.WantFault(t, err, fault.KindInvalid, "1000 different times", "round the times")
}

func generate(start, end string, n int, item func(w io.Writer, i int)) []byte {
	out := bytes.NewBufferString(start)
	for i := range n {
		item(out, i)
	}
	return append(out.Bytes(), end...)
}

// largeFile makes a file of about n nodes, readings or entries.
type largeFile struct {
	name string
	read formatstest.TableReader // nil for a graph
	make func(n int) []byte
}

func largeFiles() []largeFile {
	random := rand.New(rand.NewPCG(1, 2))
	// lines repeats a format with an item's number, two earlier numbers, and two fractions.
	lines := func(start, format, end string) func(int) []byte {
		return func(n int) []byte {
			return generate(start, end, n, func(w io.Writer, i int) {
				fmt.Fprintf(w, format, i+1, random.IntN(i+1)+1, random.IntN(i+1)+1, 80*random.Float64(), 80*random.Float64())
			})
		}
	}
	grid := func(rows, columns int, header bool, cell func() string) []byte {
		return generate("", "", rows*columns, func(w io.Writer, i int) {
			text := cell()
			if header && i < columns {
				text = strconv.Itoa(i)
			}
			fmt.Fprint(w, text, map[bool]string{false: ";", true: "\n"}[(i+1)%columns == 0])
		})
	}
	side := func(n int) int { return int(math.Sqrt(float64(n))) }
	reading := func() string { return strconv.FormatFloat(270+20*random.Float64(), 'f', 2, 64) }
	return []largeFile{
		{"edges", nil, lines("source,target\n", "%[1]d,%[2]d\n%[1]d,%[3]d\n", "")},
		{"named edges", nil, lines("", "n%[1]d\tn%[2]d\t%.4[4]f\r\nn%[1]d\tn%[3]d\t%.4[5]f\r\n", "")},
		{"gzipped edges", nil, func(n int) []byte { return gzipped(lines("", "%[1]d %[2]d\n", "")(n)) }},
		{"networkx edges", nil, lines("", "%[1]d %[2]d {'weight': %.4[4]f}\n", "")},
		{"stations", nil, lines("id,lat,lon\n", "S%[1]d,%.6[4]f,%.6[5]f\n", "")},
		{"stations in degrees and minutes", nil, lines("id,lat,lon\n", "%[1]d,%.0[4]f°12'30\"N,%.0[5]f°5'W\n", "")},
		{"stations with points", nil, lines("id;name;at\n", "%[1]d;N%[2]d;%.6[4]f, %.6[5]f\n", "")},
		{"epanet", nil, lines("[TITLE]\n", "[JUNCTIONS]\n%[1]d\n[PIPES]\np %[1]d %[2]d\n[COORDINATES]\n%[1]d 1 2\n", "")},
		{"matpower", nil, func(n int) []byte {
			return append(lines("mpc.bus = [", "%[1]d 1;\n", "];\n")(n),
				lines("mpc.branch = [", "%[1]d %[2]d 0 0 0 0 0 0 0 0 1;\n", "];")(n)...)
		}},
		{"adjacency", nil, func(n int) []byte { return grid(side(n), side(n), false, func() string { return "1" }) }},
		{"matrix market", nil, func(n int) []byte {
			return lines(fmt.Sprintf("%scoordinate real symmetric\n%d %[2]d %[2]d\n", formatstest.Market, n),
				"%[1]d %[2]d %.4[4]f\n", "")(n)
		}},
		{"declared nodes", nil, func(n int) []byte {
			return fmt.Appendf(nil, "%scoordinate real general\n%d %[2]d 0\n", formatstest.Market, n)
		}},
		{"json", nil, lines(`{"edges":[`, `["n%[1]d","n%[2]d"],`, "[0,1]]}")},
		{"node-link", nil, lines(`{"links":[],"nodes":[`, `{"id":%[1]d},`, `{"id":0}]}`)},
		{"graphml", nil, lines("<graphml><graph>",
			`<node id="%[1]d"/><edge source="%[1]d" target="%[2]d"><data key="weight">2</data></edge>`, "</graph></graphml>")},
		{"gml", nil, lines("graph [", `node [ id %[1]d label "n%[1]d" ] edge [ source %[1]d target %[2]d ] `, "]")},
		{"readings", readings.Snapshots, func(n int) []byte { return grid(n/100, 100, true, reading) }},
		{"readings with decimal commas", readings.Snapshots, func(n int) []byte {
			return bytes.ReplaceAll(grid(n/100, 100, true, reading), []byte("."), []byte(","))
		}},
		{"readings of many nodes", readings.Snapshots, func(n int) []byte { return grid(4, n/4, true, reading) }},
		{"transposed readings", readings.Snapshots, lines("node,t1,t2\n", "%[1]d,%.2[4]f,%.2[5]f\n", "")},
		{"long readings", readings.Snapshots, func(n int) []byte {
			return generate("time,node,value\n", "",
				n, func(w io.Writer, i int) { fmt.Fprintf(w, "%d,%d,%s\n", i/100, i%100, reading()) })
		}},
		{"covariance", readings.Covariance, func(n int) []byte { return grid(side(n)+1, side(n), true, reading) }},
	}
}

func (f largeFile) load(ctx context.Context, data []byte, g readings.NodeSet) (err error) {
	if f.read == nil {
		_, err = graphfile.Read(ctx, data, graphfile.Options{}, text.Limits{})
	} else {
		_, err = f.read(ctx, data, readings.Options{}, g, nil, text.Limits{})
	}
	return err
}

// The cost grows in line with the file, so this also holds the readers to that.
func TestReadCostBoundsTheMemory(t *testing.T) {
	const n = 20_000
	g := formatstest.NumberedNodes(n + 1)
	for _, f := range largeFiles() {
		data := f.make(n)
		var err error
		used := testkit.Allocated(func() { err = f.load(t.Context(), data, g) })
		limit := ReadCost(data, text.Limits{}).Bytes
		t.Logf("%s: %d bytes took %.0f, of %.0f allowed", f.name, len(data), used, limit)
		if err != nil || used > limit {
			t.Errorf("%s: took %.0f bytes, above the bound of %.0f, or failed: %v", f.name, used, limit, err)
		}
	}
}

func TestEveryReaderReportsItsProgressAndStopsWhenCancelled(t *testing.T) {
	const n = 150_000
	g := formatstest.NumberedNodes(n + 1)
	for _, f := range largeFiles() {
		size := n / 5
		if f.read != nil || f.name == "adjacency" {
			size = n // their items are short
		}
		data := f.make(size)
		if f.name == "declared nodes" {
			continue // there is no text to pass over
		}
		ctx, cancel := context.WithCancel(t.Context())
		furthest := 0
		err := f.load(work.WithListener(ctx, func(p work.Progress) {
			furthest = max(furthest, p.Done)
			cancel()
		}), data, g)
		if cancel(); !errors.Is(err, context.Canceled) || furthest >= 1<<19 {
			t.Errorf("%s: got %v, after %d bytes", f.name, err, furthest)
		}
	}
}

func BenchmarkReadMillion(b *testing.B) {
	const n = 1_000_000
	g := formatstest.NumberedNodes(n + 1)
	for _, f := range largeFiles() {
		b.Run(f.name, func(b *testing.B) {
			data := f.make(n)
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				if err := f.load(b.Context(), data, g); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func FuzzReadCost(f *testing.F) {
	for _, seed := range []string{"", "a,b\n1,2", `{"links": []}`, formatstest.Market + "array real general\n2 2"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if cost := ReadCost(data, formatstest.FuzzLimits); cost.Bytes <= 0 || cost.Flops <= 0 {
			t.Fatalf("%q costs %+v", data, cost)
		}
	})
}
