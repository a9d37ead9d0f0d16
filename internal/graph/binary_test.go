package graph

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"reflect"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/testkit"
)

func storedSamples() []*Graph {
	return []*Graph{
		built(generator(sensor, 20)),
		built(generator(ring, 9)),
		built(&Spec{Edges: edgeList(""), Nodes: []string{"only"}}),
		built(&Spec{Edges: edgeList("Brest Île-de-Sein 1e-300, Brest 7"),
			Coordinates: [][]float64{nil, {48.4, -4.5}, {48, -4.9}}, Metric: Haversine}),
	}
}

func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, castagnoli))
}

func sameGraph(a, b *Graph) bool {
	return a.ID() == b.ID() && a.Metric() == b.Metric() && a.IntegerNames() == b.IntegerNames() &&
		slices.Equal(namesOf(a), namesOf(b)) && slices.Equal(a.Components(), b.Components()) &&
		reflect.DeepEqual(a.Adjacency(), b.Adjacency()) && reflect.DeepEqual(a.Coordinates(), b.Coordinates())
}

func TestStoredFormRoundTrips(t *testing.T) {
	for _, g := range append(storedSamples(), built(generator(sensor, 20_000))) {
		if back := testkit.Must(Unmarshal(testkit.Must(g.MarshalBinary()))); !sameGraph(back, g) {
			t.Errorf("got %.200s, want %.200s", written(back), written(g))
		}
	}
}

// The parts of the stored form of the nodes a, b, c and the edges a–b (1), b–c (0.5).
const (
	storedNames   = "\x01a\x01b\x01c"
	storedEdges   = "\x01\x01\x01\x01\x00"
	storedOne     = "\x00\x00\x00\x00\x00\x00\xf0\x3f"
	storedHalf    = "\x00\x00\x00\x00\x00\x00\xe0\x3f"
	storedInf     = "\x00\x00\x00\x00\x00\x00\xf0\x7f"
	storedContent = storedNames + storedEdges + storedOne + storedHalf
)

func TestStoredFormIsPinned(t *testing.T) {
	want := sealed([]byte("GPSG\x01\x03\x02\x00\x00" + storedContent))
	if got := testkit.Must(built(&Spec{Edges: edgeList("a b, b c 0.5")}).MarshalBinary()); !bytes.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDamageIsDetected(t *testing.T) {
	for _, g := range storedSamples() {
		data := testkit.Must(g.MarshalBinary())
		for at := range data {
			flipped := slices.Clone(data)
			flipped[at] ^= 1 << (at % 8)
			for _, damaged := range [][]byte{flipped, data[:at], sealed(data[:min(at, len(data)-crc32.Size-1)])} {
				if _, err := Unmarshal(damaged); err == nil {
					t.Fatalf("damage at byte %d of %d went unnoticed", at, len(data))
				}
			}
		}
	}
}

func TestARightChecksumDoesNotExcuseWrongContent(t *testing.T) {
	for body, want := range map[string]string{
		"GPSG\x02\x03\x02\x00\x00" + storedContent:                                     "version",
		magic + "\x00\x00\x00\x00":                                                     "no nodes",
		magic + "\xff\xff\xff\xff\x07\x02\x00\x00" + storedContent:                     "out of range",
		magic + "\x03\x02\x04\x00" + storedContent:                                     "out of range",
		magic + "\x03\x02\x01\x00\x01a\x01b\x01a" + storedEdges:                        "repeated name",
		magic + "\x03\x02\x01\x00" + storedNames + "\x01\x01\x01\x02\x00":              "out of range",
		magic + "\x03\x02\x01\x00" + storedNames + "\x02\x01\x00\x00\x00":              "repeated edge",
		magic + "\x03\x03\x01\x00" + storedNames + storedEdges:                         "too few edges",
		magic + "\x03\x02\x00\x00" + storedNames + storedEdges + storedOne + storedInf: "invalid weight",
		magic + "\x03\x02\x00\x01" + storedContent + storedOne + storedInf + storedOne: "invalid position",
		magic + "\x03\x02\x00\x00" + storedContent + "\x00":                            "past the end",
	} {
		if _, err := Unmarshal(sealed([]byte(body))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", body, err, want)
		}
	}
}

// FuzzUnmarshal seals its input, or the checksum would turn nearly all of it away.
// Whatever is read must be a graph that Build would make.
func FuzzUnmarshal(f *testing.F) {
	for _, g := range storedSamples() {
		data := testkit.Must(g.MarshalBinary())
		f.Add(data[:len(data)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		g, err := Unmarshal(sealed(body))
		if err != nil {
			return
		}
		rebuilt := built(&Spec{Nodes: namesOf(g), Edges: listOf(g, ""),
			Coordinates: g.Coordinates(), Metric: g.Metric()})
		if !sameGraph(g, rebuilt) || !sameGraph(g, testkit.Must(Unmarshal(testkit.Must(g.MarshalBinary())))) {
			t.Errorf("read %s at %v, but built %s at %v",
				written(g), g.Coordinates(), written(rebuilt), rebuilt.Coordinates())
		}
	})
}
