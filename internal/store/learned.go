package store

import (
	"context"
	"crypto/sha256"
	"fmt"

	"graphpsd/internal/fault"
	"graphpsd/internal/history"
	"graphpsd/internal/store/blob"
)

// halfID is half of an id's 64 digits, which is still too many to collide.
const halfID = 32

// derivedPrefix starts the name of everything that is cached for a history, so that deleting it finds them all.
func derivedPrefix(historyID string) string { return historyID[:min(halfID, len(historyID))] }

func learnedName(historyID, variant string) string {
	sum := sha256.Sum256([]byte(historyID + " " + variant))
	return fmt.Sprintf("%s%x.learned", derivedPrefix(historyID), sum[:halfID/2])
}

// HasLearned reports whether Learned is likely to answer without learning.
func (s *Store) HasLearned(ctx context.Context, historyID, variant string) bool {
	return s.cached(ctx, learnedName(historyID, variant))
}

// Learned returns what a recipe learns from a history, which the caller must not change.
func (s *Store) Learned(
	ctx context.Context, historyID string, r history.Recipe,
) (*history.Learned, fault.Warnings, error) {
	out := derived[*history.Learned]{
		name: learnedName(historyID, r.Variant), noun: "model of the history",
		bytes: r.Bytes, codecBytes: r.Bytes, cost: r.Cost,
		compute: func(ctx context.Context) (*history.Learned, error) {
			value, err := r.Learn(ctx)
			if err == nil {
				s.learnings.Inc()
			}
			return value, err
		},
		encode: func(value *history.Learned) (content blob.Content, err error) {
			content.Size, content.Write, err = r.Encode(value)
			return content, err
		},
		load: func(ctx context.Context, name string) (*history.Learned, error) {
			data, err := s.backend.Cache.GetBytes(ctx, name) // whole and checked before Decode sees it
			if err != nil {
				return nil, err
			}
			value, err := r.Decode(data)
			if err != nil {
				return nil, fmt.Errorf("%s: %w: %w", name, blob.ErrDamaged, err)
			}
			return value, nil
		},
	}.fetch(ctx, s)
	if out.err != nil {
		return nil, nil, out.err
	}
	s.learnedLookups.WithLabelValues(out.source).Inc()
	return out.value.(*history.Learned), out.warnings, nil
}
