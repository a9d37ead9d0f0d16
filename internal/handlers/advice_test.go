package handlers

import (
	"compress/gzip"
	"strings"
	"testing"

	"graphpsd/internal/formats"
	"graphpsd/internal/testkit"
)

// A job stores its error as text, so the advice must be in it by then.
func TestAJobsErrorCarriesItsAdvice(t *testing.T) {
	request := `{"route": "samplers"}` + "\n" + `{"k": 1, "graph": {"id": "` + strings.Repeat("0", 64) + `"}}`
	_, err := start(t).server.RunJob(t.Context(), []byte(request))
	if err == nil || !strings.HasSuffix(err.Error(), "has left the cache. Send it to POST /v1/graphs to keep it") {
		t.Errorf("got %v", err)
	}
}

func TestARefusalPastALimitNamesItsFlag(t *testing.T) {
	s := start(t, func(c *settings) { c.Limits = formats.Limits{Bytes: 1000, Nodes: 4, Edges: 3, Cells: 8} })
	var zipped strings.Builder
	w := gzip.NewWriter(&zipped)
	testkit.Must(w.Write([]byte(strings.Repeat("a,b\n", 1000))))
	testkit.NoError(t, w.Close())
	for flag, graph := range map[string]string{
		"--max-body-bytes": zipped.String(),
		"--max-nodes":      "source,target\na,b\nc,d\ne,f\n",
		"--max-edges":      `{"edges": [[0, 1], [1, 2], [2, 3], [3, 0]]}`,
		"--max-cells":      `{"adjacency": [[0, 1, 0], [1, 0, 1], [0, 1, 0]]}`,
	} {
		if got := s.upload("/v1/graphs", map[string]string{"@graph": graph}); got.status != 413 ||
			!strings.Contains(string(got.body), ", or raise "+flag) {
			t.Errorf("past %s: %s", flag, got.body)
		}
	}
	s.post("/v1/simulations", object{"filter": []int{1, 2, 3, 4, 5}}).refused(413, "filter", "raise --max-nodes")
}
