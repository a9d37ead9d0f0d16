package history

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/spatial"
)

// version names the method and the encoding of what is learned. Change it with either, and caches start afresh.
const version = 2

// NewRecipe says how a cache can learn from a record. The model may be nil while only the cost is needed.
func NewRecipe(spec model.Spec, r *Record, m model.Model) Recipe[*Learned] {
	z := newSizes(spec, r)
	return Recipe[*Learned]{
		Variant: fmt.Sprintf("v%d %s %s %s %d", version, r.ID(), spec.Shift, spec.Domain, spec.Order),
		Bytes:   int64(z.learnedBytes()),
		Cost:    z.learnCost(r),
		Learn:   func(ctx context.Context) (*Learned, error) { return Learn(ctx, m, r) },
		Encode:  (*Learned).encode,
		Decode:  func(data []byte) (*Learned, error) { return decode(data, r) },
	}
}

// encode writes the state with gob, and then the large matrices as plain numbers, which is several times faster.
func (l *Learned) encode() ([]byte, error) {
	var out bytes.Buffer
	if err := gob.NewEncoder(&out).Encode(l.state); err != nil {
		return nil, err
	}
	z, gram := dense.Entries(l.z), []float64(nil)
	if l.gram != nil {
		gram = dense.Entries(l.gram)
	}
	out.Grow(8 * (len(z) + len(gram)))
	err := errors.Join(writeNumbers(&out, z), writeNumbers(&out, gram))
	return out.Bytes(), err
}

func decode(data []byte, r *Record) (*Learned, error) {
	l, in := &Learned{sites: spatial.NewSites(r.Graph.Coordinates(), r.Graph.Metric())}, bytes.NewReader(data)
	if err := gob.NewDecoder(in).Decode(&l.state); err != nil {
		return nil, err
	}
	l.targetRows = new(rowCache)
	n, rows := r.Graph.NumNodes(), len(l.Clock.Steps)
	if len(l.Mean) != n || rows == 0 || in.Len() < 8*rows*n {
		return nil, ErrMalformed
	}
	l.z = dense.Zeros(rows, n)
	err := readNumbers(in, dense.Entries(l.z))
	if err == nil && n <= maxGramNodes {
		l.gram = dense.Zeros(n, n)
		err = readNumbers(in, dense.Entries(l.gram))
	}
	return l, err
}
