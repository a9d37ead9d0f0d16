package handlers

import (
	"bytes"
	"encoding/json"
	"net/http"
	"testing"

	"graphpsd/internal/store/storetest"
)

// slowDesign takes long enough for a test to act while it runs.
var slowDesign = object{"graph": generated("sensor", 3000), "k": 150}

func (s *service) awaitJob(accepted response, state string) (job answer) {
	s.t.Helper()
	accepted.want(202)
	storetest.Eventually(s.t, "the job is "+state, func() bool {
		job = s.get(accepted.header.Get("Location")).ok()
		return job.State == state
	})
	return job
}

func TestJobGivesTheSynchronousReply(t *testing.T) {
	s, files := start(t), map[string]string{"@graph": edgesFile, "@snapshots": readingsFile}
	job := s.awaitJob(s.upload("/v1/reconstructions", files, "Prefer", "wait=1, respond-async"), "succeeded")
	if want := bytes.TrimSpace(s.upload("/v1/reconstructions", files).body); !bytes.Equal(job.Result, want) {
		t.Errorf("got %s, want %s", job.Result, want)
	}
}

func TestBadRequestBecomesNoJob(t *testing.T) {
	start(t).post("/v1/samplers", object{"graph": edgesJSON, "k": 9}, "Prefer", "respond-async").refused(400, "k", "5")
}

func TestFailedJobHoldsItsProblem(t *testing.T) {
	s := start(t)
	request := object{"graph": edgesJSON, "nodes": []string{"b"}, "covariance": [][]int{{1}}, "method": "ls"}
	if job := s.awaitJob(s.post("/v1/psd", request, "Prefer", "respond-async"), "failed"); job.Error.Status != 422 ||
		job.Error.Code != "unidentifiable" {
		t.Errorf("got %+v", job.Error)
	}
}

func TestCancelledJobStops(t *testing.T) {
	s := start(t)
	accepted := s.post("/v1/samplers", slowDesign, "Prefer", "respond-async")
	s.awaitJob(accepted, "running")
	if job := s.do(http.MethodDelete, accepted.header.Get("Location"), nil).ok(); job.State != "canceled" {
		t.Errorf("state %q", job.State)
	}
	s.awaitIdle()
}

// A job that an earlier release stored must still run.
func TestStoredRequestOfTheFirstFormatRuns(t *testing.T) {
	const stored = `{"route":"samplers","content_type":"application/json"}` + "\n" +
		`{"graph":{"edges":[[0,1],[1,2]]},"k":1,"include":[2]}`
	result, err := start(t).server.RunJob(t.Context(), []byte(stored))
	var got answer
	if err != nil || json.Unmarshal(result, &got) != nil {
		t.Fatalf("got %s, %v", result, err)
	}
	sameJSON(t, "nodes", got.Nodes, []int{2})
}
