package graph

import (
	"slices"
	"testing"

	"graphpsd/internal/testkit"
)

func TestDisplayNamesAreStoredAndLeaveTheID(t *testing.T) {
	display := []string{"Brest", "", "Brest"}
	bare, _, err := Build(t.Context(), &Spec{Edges: edgeList("a b 1, b c 2")})
	testkit.NoError(t, err)
	named, _, err := Build(t.Context(), &Spec{Edges: edgeList("a b 1, b c 2"), DisplayNames: display})
	testkit.NoError(t, err)
	loaded := testkit.Must(Unmarshal(testkit.Must(named.MarshalBinary())))
	if loaded.ID() != bare.ID() || !slices.Equal(loaded.DisplayNames(), display) || bare.DisplayNames() != nil {
		t.Errorf("got %s with %q", loaded.ID(), loaded.DisplayNames())
	}
}
