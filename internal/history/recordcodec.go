package history

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/linalg/dense"
)

// The stored form of a record. Every number takes 8 bytes, little-endian.
//
//	magic      "GPSH" and the version, 1
//	counts     bytes of the graph, columns, rows, times (0, or one for each row)
//	graph      its stored form
//	nodes      one for each column
//	times      each as seconds since 1970 in UTC, and nanoseconds
//	snapshots  float64s, row by row
//
// The id hashes the same bytes, so to change either orphans every stored history.
const recordMagic = "GPSH\x01"

type recordHeader struct {
	Magic                            [len(recordMagic)]byte
	GraphBytes, Columns, Rows, Times int64
}

// size is that of the whole stored form. It is a float64, which no damaged count can overflow.
func (h recordHeader) size() float64 {
	columns := float64(h.Columns)
	return float64(binary.Size(h)) + float64(h.GraphBytes) + 8*columns*(float64(h.Rows)+1) + 16*float64(h.Times)
}

// numbersPerTransfer bounds the buffer through which numbers are written and read.
const numbersPerTransfer = 4096

// ErrMalformed is ReadRecord's error for bytes that Encode did not write.
var ErrMalformed = errors.New("not a stored history")

// Encode returns the size of the record's stored form, and the function that writes it.
func (r *Record) Encode() (size int64, write func(io.Writer) error) {
	stored, _ := r.Graph.MarshalBinary() // never fails
	rows, columns := r.Snapshots.Dims()
	h := recordHeader{
		[len(recordMagic)]byte([]byte(recordMagic)),
		int64(len(stored)), int64(columns), int64(rows), int64(len(r.Times)),
	}
	nodes := make([]int64, columns)
	for j, node := range r.Nodes {
		nodes[j] = int64(node)
	}
	return int64(h.size()), func(w io.Writer) error {
		for _, part := range []any{h, stored, nodes} {
			if err := binary.Write(w, binary.LittleEndian, part); err != nil {
				return err
			}
		}
		return r.writeReadings(w)
	}
}

func (r *Record) writeReadings(w io.Writer) error {
	times := make([]int64, 0, 2*len(r.Times))
	for _, t := range r.Times {
		times = append(times, t.Unix(), int64(t.Nanosecond()))
	}
	if err := binary.Write(w, binary.LittleEndian, times); err != nil {
		return err
	}
	return writeNumbers(w, dense.Entries(r.Snapshots))
}

// ReadRecord reads a stored form of the given size, and checks all that NewRecord does.
// It takes memory in proportion to that size, whatever the header declares.
func ReadRecord(from io.Reader, size int64) (*Record, error) {
	var h recordHeader
	if err := binary.Read(from, binary.LittleEndian, &h); err != nil {
		return nil, err
	}
	if string(h.Magic[:]) != recordMagic || min(h.GraphBytes, h.Columns, h.Rows) < 1 || h.Times < 0 ||
		h.size() != float64(size) {
		return nil, fmt.Errorf("%w: a wrong header", ErrMalformed)
	}
	stored, columns, seconds := make([]byte, h.GraphBytes), make([]int64, h.Columns), make([]int64, 2*h.Times)
	snapshots := mat.NewDense(int(h.Rows), int(h.Columns), nil)
	_, err := io.ReadFull(from, stored)
	if err == nil {
		err = errors.Join(readNumbers(from, columns), readNumbers(from, seconds))
	}
	if err == nil {
		err = readNumbers(from, dense.Entries(snapshots))
	}
	if err != nil {
		return nil, err
	}
	r, err := assemble(stored, columns, seconds, snapshots)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", ErrMalformed, err.Error()) // not wrapped: it is no client's fault
	}
	return r, nil
}

func assemble(storedGraph []byte, columns, seconds []int64, snapshots *mat.Dense) (*Record, error) {
	g, err := graph.Unmarshal(storedGraph)
	if err != nil {
		return nil, err
	}
	nodes, taken := make([]int, len(columns)), make([]bool, g.NumNodes())
	for j, node := range columns {
		if node < 0 || node >= int64(len(taken)) || taken[node] {
			return nil, errors.New("a node is repeated or not in the graph")
		}
		nodes[j], taken[node] = int(node), true
	}
	var times []time.Time
	for pair := range slices.Chunk(seconds, 2) {
		times = append(times, time.Unix(pair[0], pair[1]))
	}
	return NewRecord(g, nodes, snapshots, times)
}

func writeNumbers(w io.Writer, lists ...[]float64) error {
	buffer := make([]byte, 8*numbersPerTransfer)
	for _, numbers := range lists {
		for chunk := range slices.Chunk(numbers, numbersPerTransfer) {
			for i, x := range chunk {
				binary.LittleEndian.PutUint64(buffer[8*i:], math.Float64bits(x))
			}
			if _, err := w.Write(buffer[:8*len(chunk)]); err != nil {
				return err
			}
		}
	}
	return nil
}

func readNumbers[T int64 | float64](from io.Reader, numbers []T) error {
	for chunk := range slices.Chunk(numbers, numbersPerTransfer) {
		if err := binary.Read(from, binary.LittleEndian, chunk); err != nil {
			return err
		}
	}
	return nil
}

// hashReadings hashes all but the graph. It takes the nodes by name, so that it holds on any graph.
func (r *Record) hashReadings() []byte {
	hash := sha256.New() // whose writes cannot fail
	fmt.Fprintf(hash, "graphpsd readings 1\n%d %d %d\n", len(r.Nodes), dense.NumRows(r.Snapshots), len(r.Times))
	for _, name := range r.Names() {
		fmt.Fprintf(hash, "%d %s", len(name), name)
	}
	_ = r.writeReadings(hash)
	return hash.Sum(nil)
}

// hashOnGraph adds a graph to the readings' hash, with the positions that a graph's own id leaves out.
func hashOnGraph(readings []byte, g *graph.Graph) string {
	hash := sha256.New()
	fmt.Fprintf(hash, "graphpsd history 1\n%x %s %s\n", readings, g.ID(), g.Metric())
	var buffer []byte
	for _, position := range g.Coordinates() {
		buffer = binary.LittleEndian.AppendUint64(buffer[:0], uint64(len(position)))
		for _, x := range position {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(canonical(x)))
		}
		hash.Write(buffer)
	}
	return hex.EncodeToString(hash.Sum(nil))
}
