package history

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"io"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// version names the method and the encoding of what is learned. Change it with either, and caches start afresh.
const version = 3

// Recipe says how to learn from a record, and how to keep the result, so that a cache can share it.
type Recipe struct {
	// Variant names all that the result depends on beside the record's Origin: its graph, the shift, the domain,
	// the method's version.
	Variant string
	Bytes   int64     // bounds the result in memory, and also its encoding
	Cost    work.Cost // of Learn, with the result
	// Learn may serve several requests and outlive the first. Its context has no account, so Cost covers all of it.
	Learn func(context.Context) (*Learned, error)
	// Encode returns the size of the stored form, and the function that writes it.
	Encode func(*Learned) (size int64, write func(io.Writer) error, err error)
	Decode func([]byte) (*Learned, error)
}

// NewRecipe returns a record's recipe. The model may be nil while only the cost is needed.
func NewRecipe(spec model.Spec, r *Record, m model.Model) Recipe {
	z := newSizes(spec, r)
	return Recipe{
		Variant: fmt.Sprintf("v%d %s %s %s %d", version, r.ID(), spec.Shift, spec.Domain, spec.Order),
		Bytes:   int64(z.learnedBytes()),
		Cost:    z.learnCost(r),
		Learn:   func(ctx context.Context) (*Learned, error) { return Learn(ctx, m, r) },
		Encode:  (*Learned).encode,
		Decode:  func(data []byte) (*Learned, error) { return decode(data, r) },
	}
}

// encode writes the state with gob, and then the large matrices as plain numbers, which is several times faster.
func (l *Learned) encode() (size int64, write func(io.Writer) error, err error) {
	var small bytes.Buffer
	err = gob.NewEncoder(&small).Encode(l.state)
	z, gram := dense.Entries(l.z), []float64(nil)
	if l.gram != nil {
		gram = dense.Entries(l.gram)
	}
	return int64(small.Len() + 8*(len(z)+len(gram))), func(w io.Writer) error {
		if _, err := w.Write(small.Bytes()); err != nil {
			return err
		}
		return writeNumbers(w, z, gram)
	}, err
}

func decode(data []byte, r *Record) (*Learned, error) {
	l, in := newLearned(r), bytes.NewReader(data)
	if err := gob.NewDecoder(in).Decode(&l.state); err != nil {
		return nil, err
	}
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
