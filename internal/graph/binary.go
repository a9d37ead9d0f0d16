package graph

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"unicode/utf8"
)

// The stored form of a graph. Counts are uvarints, and numbers are little-endian float64s.
//
//	magic      "GPSG" and the version, 1
//	counts     nodes, edges, flags, coordinates per node
//	names      for each node: its length, its bytes
//	edges      for each node: how many later neighbours it has, and the step to each from the one before
//	weights    one for each edge, unless flagUnitWeights
//	positions  the coordinates of each node, NaN where unknown
//	display    as the names, if flagDisplayNames
//	checksum   CRC-32C of all the above, 4 bytes
const magic = "GPSG\x01"

const (
	flagUnitWeights = 1 << iota
	flagHaversine
	flagDisplayNames
	allFlags = flagUnitWeights | flagHaversine | flagDisplayNames
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// MarshalBinary returns the graph's stored form. It never fails.
func (g *Graph) MarshalBinary() ([]byte, error) {
	n, flags := g.NumNodes(), 0
	if !slices.ContainsFunc(g.adjacency.Val, func(w float64) bool { return w != 1 }) {
		flags |= flagUnitWeights
	}
	if g.Metric() == Haversine {
		flags |= flagHaversine
	}
	if g.HasDisplayNames() {
		flags |= flagDisplayNames
	}
	data := append(make([]byte, 0, 64+len(g.names.text)+2*n+11*g.NumEdges()+8*len(g.positions.values)), magic...)
	for _, count := range []int{n, g.NumEdges(), flags, g.positions.dim} {
		data = binary.AppendUvarint(data, uint64(count))
	}
	data = appendNames(data, g.names)
	for i := range n {
		cols, _ := g.laterNeighbours(i)
		data = binary.AppendUvarint(data, uint64(len(cols)))
		previous := int32(i)
		for _, j := range cols {
			data, previous = binary.AppendUvarint(data, uint64(j-previous)), j
		}
	}
	for i := 0; i < n && flags&flagUnitWeights == 0; i++ {
		_, weights := g.laterNeighbours(i)
		data = appendFloats(data, weights)
	}
	data = appendFloats(data, g.positions.values)
	if g.HasDisplayNames() {
		data = appendNames(data, g.displayNames)
	}
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, castagnoli)), nil
}

func appendNames(data []byte, names *nameList) []byte {
	for i := range names.len() {
		data = append(binary.AppendUvarint(data, uint64(len(names.at(i)))), names.at(i)...)
	}
	return data
}

func appendFloats(data []byte, values []float64) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

// Unmarshal reads what MarshalBinary wrote. It checks all that Build would, and
// takes memory in proportion to the data, whatever its header declares.
func Unmarshal(data []byte) (*Graph, error) {
	end := len(data) - crc32.Size
	if end < len(magic) || !bytes.HasPrefix(data, []byte(magic)) {
		return nil, errors.New("stored graph: unknown format or version")
	}
	if crc32.Checksum(data[:end], castagnoli) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, errors.New("stored graph: wrong checksum")
	}
	d := &decoder{rest: data[len(magic):end]}
	most := min(len(d.rest), math.MaxInt32)
	n, numEdges, flags, dim := d.count(most), d.count(most), d.count(allFlags), d.count(most)
	d.require(n > 0, "no nodes")
	names := d.names(n)
	d.require(d.err == nil && names.check() == nil, "an invalid or repeated name")
	edges := d.edges(n, numEdges, flags)
	at := d.positions(n, dim, flags)
	var display *nameList
	if flags&flagDisplayNames != 0 {
		display = d.names(n)
		for i := range n {
			d.require(utf8.ValidString(display.at(i)), "an invalid display name")
		}
	}
	d.require(len(d.rest) == 0, "bytes past the end")
	if d.err != nil {
		return nil, d.err
	}
	g, err := newGraph(context.Background(), names, edges, at)
	if err != nil {
		return nil, err
	}
	g.displayNames = display
	return g, nil
}

// decoder keeps its first error, after which it reads only zeros.
type decoder struct {
	rest []byte
	err  error
}

func (d *decoder) require(ok bool, otherwise string) {
	if !ok && d.err == nil {
		d.rest, d.err = nil, fmt.Errorf("stored graph: %s", otherwise)
	}
}

func (d *decoder) count(most int) int {
	value, size := binary.Uvarint(d.rest)
	if d.require(size > 0 && value <= uint64(most), "a count out of range"); d.err != nil {
		return 0
	}
	d.rest = d.rest[size:]
	return int(value)
}

// take returns the next count items of the given size.
func (d *decoder) take(count, size int) []byte {
	if d.require(count <= len(d.rest)/size, "cut short"); d.err != nil {
		return nil
	}
	taken := d.rest[:count*size]
	d.rest = d.rest[count*size:]
	return taken
}

func (d *decoder) names(n int) *nameList {
	return packNames(n, 8*n, func(text []byte, _ int) []byte { return append(text, d.take(d.count(len(d.rest)), 1)...) })
}

func (d *decoder) floats(count int) []float64 {
	raw := d.take(count, 8)
	values := make([]float64, len(raw)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
	}
	return values
}

func (d *decoder) edges(n, numEdges, flags int) *triangle {
	t := &triangle{start: make([]int, n+1), col: make([]int32, 0, numEdges)}
	for i := range n {
		j := i
		for range d.count(numEdges - len(t.col)) {
			step := d.count(n - 1 - j)
			d.require(step > 0, "a repeated edge or a self loop")
			j += step
			t.col = append(t.col, int32(j))
		}
		t.start[i+1] = len(t.col)
	}
	d.require(len(t.col) == numEdges, "too few edges")
	if flags&flagUnitWeights != 0 {
		t.weight = slices.Repeat([]float64{1}, numEdges)
	} else {
		t.weight = d.floats(numEdges)
	}
	invalid := func(w float64) bool { return w <= 0 || math.IsNaN(w) }
	d.require(!slices.ContainsFunc(t.weight, invalid) && checkScale(t) == nil, "an invalid weight")
	return t
}

func (d *decoder) positions(n, dim, flags int) positions {
	if dim == 0 {
		return positions{}
	}
	p := positions{metric: Euclidean, dim: dim, values: d.floats(n * dim)}
	if flags&flagHaversine != 0 {
		p.metric = Haversine
	}
	for row := range slices.Chunk(p.values, dim) {
		d.require(math.IsNaN(row[0]) || p.checkRow(row, "") == nil, "an invalid position")
	}
	return p
}
