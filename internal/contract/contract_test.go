package contract_test

import (
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/contract"
	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/testkit"
)

func newForm() *contract.Form { return contract.NewForm(new(engine.Engine), contract.DefaultLimits()) }

// textForm takes name, value, name, value, as a command would give them. A value of several lines is a file.
func textForm(t *testing.T, fields ...string) *contract.Form {
	f := newForm()
	for pair := range slices.Chunk(fields, 2) {
		testkit.NoError(t, f.Add(pair[0], []byte(pair[1]), strings.Contains(pair[1], "\n")))
	}
	return f
}

const path = "source,target\na,b\nb,c\nc,d\n"

// With white noise the nodes are independent, so the estimate at an unobserved node is the mean.
func TestJSONAndTextGiveOneReplyWithoutAServer(t *testing.T) {
	object := newForm()
	testkit.NoError(t, object.AddJSON(t.Context(), []byte(`{
		"graph": {"edges": [["a", "b"], ["b", "c"], ["c", "d"]]}, "nodes": ["a", "c"], "snapshots": [[1, 2], [4, 3]],
		"spectrum": {"frequencies": [0, 4], "psd": [1, 1]}, "mean": 7, "noise_variance": 0, "targets": ["d", "a"]}`)))
	text := textForm(t, "graph", path, "snapshots", "a,c\n1,2\n4,3\n", "spectrum", "frequency,psd\n0,1\n4,1\n",
		"mean", "7", "noise_variance", "0", "targets", "d,a")
	for _, f := range []*contract.Form{object, text} {
		reply := testkit.Must(testkit.Must(contract.Operations["reconstructions"].Plan(t.Context(), f))(t.Context()))
		lines := strings.Fields(string(testkit.Must(reply.CSV(t.Context()))))
		if len(lines) != 3 || lines[0] != "d,a" {
			t.Fatalf("got %q", lines)
		}
		got := testkit.Numbers([][]string{strings.Split(lines[1]+","+lines[2], ",")}, 0, 4)[0]
		testkit.Close(t, "values", got, []float64{7, 1, 7, 4}, 1e-6)
	}
}

func TestFieldsSayHowTheyMayBeGiven(t *testing.T) {
	var booleans, files, withOptions []string
	for _, field := range contract.Operations["samplers"].Fields() {
		if field.Boolean {
			booleans = append(booleans, field.Name)
		}
		if field.File {
			files = append(files, field.Name)
		}
		if slices.Contains(field.Options, "knn") {
			withOptions = append(withOptions, field.Name)
		}
	}
	if !slices.Contains(booleans, "refine") || slices.Contains(booleans, "k") ||
		!slices.Contains(files, "spectrum") || slices.Contains(files, "k") || !slices.Contains(withOptions, "graph") {
		t.Errorf("booleans %q, files %q, with a graph's options %q", booleans, files, withOptions)
	}
}

func TestRefusalsLeaveHowToSendToTheTransport(t *testing.T) {
	_, err := contract.Operations["samplers"].Plan(t.Context(), textForm(t, "k", "2"))
	if e := fault.As(err); e == nil || e.Error() != "graph: is missing" || e.Hint != fault.HintMissingGraph {
		t.Errorf("got %#v", err)
	}
}
