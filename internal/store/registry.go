package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/store/blob"
)

// kind is a kind of value that clients register: a graph or a history. Each is one object in the
// registry, named by its id. L is its label, which stands in the object's header and can be read cheaply.
type kind[L comparable] struct {
	noun                     string
	absence                  string // why a well-formed id may be unknown
	unknownHint, damagedHint fault.Hint
}

func (k kind[L]) name(id string) string { return id + "." + k.noun }

func encodeLabel(label any) []byte {
	text, _ := json.Marshal(label) // integers and strings cannot fail
	return text
}

func (k kind[L]) parseLabel(h blob.Header) (label L, err error) {
	if err := json.Unmarshal(h.Label, &label); err != nil {
		return label, fmt.Errorf("%w: %w", blob.ErrDamaged, err)
	}
	return label, nil
}

func (k kind[L]) headLabel(ctx context.Context, bucket *blob.Bucket, id string) (label L, err error) {
	h, err := bucket.Head(ctx, k.name(id))
	if err != nil {
		return label, err
	}
	return k.parseLabel(h)
}

// registration is a value to register.
type registration[L comparable] struct {
	id      string
	label   L
	content blob.Content
	replace bool   // a whole copy that has another label
	basis   *L     // if set, only a whole copy with this label is replaced; another gives blob.ErrConflict
	stored  func() // runs after a write, before the next writer's turn
}

// register stores a value durably, and reports whether it is new. It replaces a damaged copy.
func (k kind[L]) register(ctx context.Context, s *Store, r registration[L]) (created bool, err error) {
	unlock, err := s.lock(ctx, r.id)
	if err != nil {
		return false, err
	}
	defer unlock()
	var known L
	err = s.backend.Registry.Get(ctx, k.name(r.id), func(h blob.Header, _ io.Reader) (err error) {
		known, err = k.parseLabel(h)
		return err
	})
	switch {
	case err == nil && (known == r.label || !r.replace):
		return false, nil
	case err == nil && r.basis != nil && known != *r.basis:
		return false, blob.ErrConflict
	case errors.Is(err, blob.ErrNotFound):
		created = true
	case errors.Is(err, blob.ErrDamaged):
		s.reportDamage(err)
	case err != nil:
		return false, err
	}
	size := r.content.Size + envelopeAllowance
	pending := s.registering.Add(size)
	defer s.registering.Add(-size)
	if repair := errors.Is(err, blob.ErrDamaged); !repair {
		if err := s.checkRegistryRoom(ctx, k.noun, pending); err != nil {
			return false, err
		}
	}
	if err := s.backend.Registry.Put(ctx, k.name(r.id), encodeLabel(r.label), r.content); err != nil {
		return false, err
	}
	r.stored()
	return created, nil
}

func (s *Store) checkRegistryRoom(ctx context.Context, noun string, size int64) error {
	usage, err := s.backend.Registry.Usage(ctx)
	limit := usage.Limit(s.config.RegistryBytes)
	if err != nil || usage.Bytes+size <= limit {
		return err
	}
	s.backend.FullWrites.Add(1)
	return noRoom("there is no space left for this %s: registered graphs and histories take %s of their %s. "+
		"Delete some, or ask the operator to raise %s", noun, humanize.IBytes(uint64(usage.Bytes)),
		humanize.IBytes(uint64(limit)), limitName("--registry-bytes", s.config.RegistryBytes, limit))
}

// list visits up to limit registered values whose ids follow after, in order. It returns the value of after
// for the next page, or "" at the end. It leaves out, and logs, those whose header it cannot read.
func (k kind[L]) list(ctx context.Context, s *Store, after string, limit int, visit func(string, L)) (string, error) {
	names, err := s.backend.Registry.Names(ctx)
	if err != nil {
		return "", err
	}
	listed := 0
	for _, name := range names {
		id, isKind := strings.CutSuffix(name, k.name(""))
		if !isKind || id <= after {
			continue
		}
		if listed >= max(limit, 1) {
			return after, nil
		}
		label, err := k.headLabel(ctx, s.backend.Registry, id)
		switch {
		case err == nil:
			visit(id, label)
			listed, after = listed+1, id
		case errors.Is(err, blob.ErrDamaged):
			s.reportDamage(err)
		case blob.IsNewerFormat(err):
			s.config.Log.Warn().Err(err).Msg("a " + k.noun + " is left out of the list")
		case !errors.Is(err, blob.ErrNotFound):
			return "", err
		}
	}
	return "", nil
}

// explain turns a failure to read a registered value into what the client should hear.
func (k kind[L]) explain(s *Store, id string, err error) error {
	if errors.Is(err, blob.ErrNotFound) {
		return k.unknown(id)
	}
	if !errors.Is(err, blob.ErrDamaged) {
		return err
	}
	s.reportDamage(err)
	err = fault.New(fault.KindNotFound, k.noun+"_damaged", "id", "the stored copy of %s %s is damaged", k.noun, id)
	return fault.WithHint(err, k.damagedHint)
}

// isDamage reports whether explain made err of a damaged copy.
func (k kind[L]) isDamage(err error) bool {
	e := fault.As(err)
	return e != nil && e.Hint == k.damagedHint
}

func (k kind[L]) unknown(id string) error {
	if !graph.IsID(id) {
		return fault.New(fault.KindNotFound, "not_found", "id",
			"%.80q is not a %s id, which has 64 lower-case hexadecimal digits", id, k.noun)
	}
	err := fault.New(fault.KindNotFound, "not_found", "id", "there is no %s %s: %s", k.noun, id, k.absence)
	return fault.WithHint(err, k.unknownHint)
}
