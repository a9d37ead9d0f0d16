package jsonwalk_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
)

func TestMatrixFromJSON(t *testing.T) {
	m := testkit.Must(jsonwalk.Matrix(context.Background(), []byte(`[[1, null], [-2.5, 3e2]]`), "snapshots",
		text.Limits{Cells: 4}))
	if m.At(0, 0) != 1 || !math.IsNaN(m.At(0, 1)) || m.At(1, 0) != -2.5 || m.At(1, 1) != 300 {
		t.Errorf("got %v", m.RawMatrix())
	}
	for s, want := range map[string]string{
		`[[1], [1, 2]]`: "snapshots[1]: this row has 2",
		`[[], [1]]`:     "snapshots[1]: this row has 1",
		`[[]]`:          "snapshots: there are no values",
		`[1, 2]`:        "snapshots[0]: expected a row",
		`[["1"]]`:       "snapshots[0][0]: expected a number",
	} {
		_, err := jsonwalk.Matrix(context.Background(), []byte(s), "snapshots", text.Limits{})
		formatstest.WantFault(t, err, fault.KindInvalid, want)
	}
	_, err := jsonwalk.Matrix(context.Background(), []byte(`[[1, 2], [3, 4]]`), "snapshots", text.Limits{Cells: 3})
	formatstest.WantFault(t, err, fault.KindTooLarge, "snapshots: ", " cells; give")
}

func TestNameLists(t *testing.T) {
	if got := testkit.Must(jsonwalk.Names([]byte(`[17, "a"]`), "nodes")); !slices.Equal(got, []string{"17", "a"}) {
		t.Errorf("got %q", got)
	}
	_, err := jsonwalk.Names([]byte(`[1, true]`), "nodes")
	formatstest.WantFault(t, err, fault.KindInvalid, "nodes[1]: ")
}

func TestEachGivesMembersAndItemsAsTheyAre(t *testing.T) {
	for data, want := range map[string]string{
		`{"a": [1, 2], "b": null, "a": "x"}`: `a=[1, 2];b=null;a="x";`,
		` [1, {"c": 2}] `:                    `=1;={"c": 2};`,
	} {
		got := ""
		err := jsonwalk.Each([]byte(data), func(name string, value []byte) error {
			got += name + "=" + string(value) + ";"
			return nil
		})
		if err != nil || got != want {
			t.Errorf("%s: got %s, %v", data, got, err)
		}
	}
	for _, data := range []string{`{"a": 1`, `{"a": 1} {`, `{} 1`, `[1}`} {
		if jsonwalk.Each([]byte(data), func(string, []byte) error { return nil }) == nil {
			t.Errorf("%s was accepted", data)
		}
	}
}
