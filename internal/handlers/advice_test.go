package handlers

import (
	"strings"
	"testing"
)

// A job stores its error as text, so the advice must be in it by then.
func TestAJobsErrorCarriesItsAdvice(t *testing.T) {
	request := `{"route": "samplers"}` + "\n" + `{"k": 1, "graph": {"id": "` + strings.Repeat("0", 64) + `"}}`
	_, err := start(t).server.RunJob(t.Context(), []byte(request))
	if err == nil || !strings.HasSuffix(err.Error(), "has left the cache. Send it to POST /v1/graphs to keep it") {
		t.Errorf("got %v", err)
	}
}
