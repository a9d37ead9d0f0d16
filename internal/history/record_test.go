package history

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
	"graphpsd/internal/timeline"
)

// recordParts is what NewRecord takes.
type recordParts struct {
	spec  graph.Spec
	nodes []int
	rows  [][]float64
	times timeline.Times
}

func exampleParts() *recordParts {
	p := &recordParts{
		spec: graph.Spec{
			Nodes: []string{"c", "a", "b"}, Adjacency: [][]float64{{0, 1, 0}, {1, 0, 1}, {0, 1, 0}},
			Coordinates: [][]float64{{0, 0}, {1, 0}, {2, 0}},
		},
		nodes: []int{0, 1},
		rows:  [][]float64{{0, 1}, {math.NaN(), 2}, {3, 4}, {5, 6}},
	}
	for hour := range 4 {
		p.times = append(p.times, time.Date(2024, 1, 1, hour, 0, 0, 7, time.UTC))
	}
	return p
}

func (p *recordParts) build() (*Record, error) {
	return NewRecord(graphtest.Build(&p.spec), p.nodes, testkit.Dense(p.rows), p.times)
}

func TestRecordIDFollowsTheContentAlone(t *testing.T) {
	// Stored histories are named by it.
	const id = "c19a9117c193704e28048797607b7f4d186acab70cb97b502979322e113b3f3c"
	for name, c := range map[string]struct {
		change func(*recordParts)
		same   bool
	}{
		"nothing": {func(*recordParts) {}, true},
		"the columns' order": {func(p *recordParts) {
			slices.Reverse(p.nodes)
			for _, row := range p.rows {
				slices.Reverse(row)
			}
		}, true},
		"a zero's sign":  {func(p *recordParts) { p.rows[0][0] = math.Copysign(0, -1) }, true},
		"a NaN's bits":   {func(p *recordParts) { p.rows[1][0] = math.Float64frombits(0xfff8000000000007) }, true},
		"a time's zone":  {func(p *recordParts) { p.times[0] = p.times[0].In(time.FixedZone("", 3600)) }, true},
		"a reading":      {func(p *recordParts) { p.rows[3][1] = math.Nextafter(6, 7) }, false},
		"a gap":          {func(p *recordParts) { p.rows[1][0] = 0 }, false},
		"a node":         {func(p *recordParts) { p.nodes[0] = 2 }, false},
		"swapped nodes":  {func(p *recordParts) { slices.Reverse(p.nodes) }, false},
		"a time":         {func(p *recordParts) { p.times[2] = p.times[2].Add(1) }, false},
		"no times":       {func(p *recordParts) { p.times = nil }, false},
		"a weight":       {func(p *recordParts) { p.spec.Adjacency[0][1], p.spec.Adjacency[1][0] = 2, 2 }, false},
		"a position":     {func(p *recordParts) { p.spec.Coordinates[2][1] = 1 }, false},
		"their geometry": {func(p *recordParts) { p.spec.Metric = graph.Haversine }, false},
	} {
		p := exampleParts()
		c.change(p)
		if got := testkit.Must(p.build()).ID(); (got == id) != c.same {
			t.Errorf("after a change of %s the id is %s", name, got)
		}
	}
}

func TestRecordRefusals(t *testing.T) {
	gaps := [][]float64{{math.NaN(), math.NaN()}}
	for says, change := range map[string]func(*recordParts){
		"snapshots: has 2 columns for 3 nodes":        func(p *recordParts) { p.nodes = []int{0, 1, 2} },
		"times: has 3 times for 4 snapshots":          func(p *recordParts) { p.times = p.times[1:] },
		`snapshots: row 2 holds -1e+300 for node "a"`: func(p *recordParts) { p.rows[2][1] = -1e300 },
		"snapshots: has readings in only 3 rows":      func(p *recordParts) { p.rows[0] = gaps[0] },
		"snapshots: every reading is missing":         func(p *recordParts) { p.rows = slices.Repeat(gaps, 4) },
	} {
		p := exampleParts()
		change(p)
		if _, err := p.build(); !fault.Is(err, fault.KindInvalid) || !strings.HasPrefix(err.Error(), says) {
			t.Errorf("got %v, want %s", err, says)
		}
	}
}

func storedForm(r *Record) []byte {
	size, write := r.Encode()
	var out bytes.Buffer
	if err := write(&out); err != nil || int64(out.Len()) != size {
		panic("the stored form does not have its size")
	}
	return out.Bytes()
}

func TestRecordReadsBackOrIsRefused(t *testing.T) {
	r := testkit.Must(exampleParts().build())
	stored := storedForm(r)
	back := testkit.Must(ReadRecord(bytes.NewReader(stored), int64(len(stored))))
	if back.ID() != r.ID() || !slices.Equal(back.Times, exampleParts().times) || back.Snapshots.At(3, 1) != 5 ||
		!slices.Equal(back.Names(), []string{"a", "c"}) || !slices.Equal(back.Unread(), []string{"b"}) {
		t.Errorf("read back %+v", back)
	}
	for i := range stored {
		damaged := slices.Clone(stored)
		damaged[i] ^= 0x40
		got, err := ReadRecord(bytes.NewReader(damaged), int64(len(damaged)))
		if err != nil && (!errors.Is(err, ErrMalformed) || fault.As(err) != nil) {
			t.Errorf("byte %d: %v", i, err)
		}
		// Damage that leaves the id may only have respelt a gap.
		if err == nil && got.ID() == r.ID() && !bytes.Equal(storedForm(got), stored) {
			t.Errorf("byte %d changes the record, but not its id", i)
		}
	}
}

func TestRecordOnAnotherGraph(t *testing.T) {
	r := testkit.Must(exampleParts().build())
	named := func(names ...string) *graph.Graph {
		return graphtest.Build(&graph.Spec{Nodes: names, Edges: &graph.EdgeList{}})
	}
	larger := named("x", "a", "y", "c")
	moved := testkit.Must(r.On(larger))
	direct := testkit.Must(NewRecord(larger, []int{3, 1}, testkit.Dense(exampleParts().rows), exampleParts().times))
	if moved.ID() != direct.ID() || moved.Snapshots != r.Snapshots || !slices.Equal(moved.Nodes, []int{1, 3}) {
		t.Errorf("on a larger graph: %+v", moved)
	}
	part := testkit.Must(r.On(named("x", "a")))
	if !slices.Equal(dense.Entries(part.Snapshots), []float64{1, 2, 4, 6}) || !slices.Equal(part.Nodes, []int{1}) {
		t.Errorf("on a smaller graph: %+v", part)
	}
	_, err := r.On(named("x"))
	testkit.WantCode(t, err, "invalid_input")
}

// BenchmarkNewRecord checks, orders and hashes 100 MB.
func BenchmarkNewRecord(b *testing.B) {
	const rows, columns = 25_000, 500
	g, snapshots, random := graphtest.Generate("ring", columns, 0), mat.NewDense(rows, columns, nil), rand.NewPCG(1, 2)
	snapshots.Apply(func(int, int, float64) float64 { return float64(random.Uint64() >> 40) }, snapshots)
	b.SetBytes(8 * rows * columns)
	for b.Loop() {
		testkit.Must(NewRecord(g, linalg.Sequence(columns), snapshots, nil))
	}
}
