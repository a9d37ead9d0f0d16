package main

import (
	"encoding/json"
	"math"
	"net/http"
	"os"
	"strings"
	"testing"

	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

// testdata/format1 is a data directory in storage format 1, which every later
// release must open: never write it again. It holds a path of four nodes with
// weights 2.5, its Laplacian's eigendecomposition, and three jobs. Two of those
// estimate the spectrum of the covariance I + L, which is 1 + λ.
const (
	storedGraph  = "7ba3ba7f5dce91f998689320d64d2e2b4a27abcebf8f8039642b8fb4547482b5"
	succeededJob = "ecafa704f31e60c19bba387a8416fa5f"
	failedJob    = "8660367a34854daef1b8c99091ff4b5b"
	queuedJob    = "f64544027d8d676ca2d54482b43e4b2e"
)

func TestStorageFormat1Opens(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	url, _ := launch(t, "--data-dir", dir)
	wantText := func(path string, parts ...string) {
		t.Helper()
		_, body := fetch(http.DefaultClient, url+path, "")
		for _, part := range parts {
			if !strings.Contains(body, part) {
				t.Errorf("%s lacks %s: %.1000s", path, part, body)
			}
		}
	}
	wantText("/v1/graphs", storedGraph, `"num_nodes":4,"num_edges":3,"num_components":1`)
	wantText("/v1/graphs/"+storedGraph, `[["a","b",2.5],["b","c",2.5],["c","é",2.5]]`,
		`[[48,-4],[48.5,-3],[47,-2],[47.25,-1]]`, "haversine")
	wantText("/v1/jobs/"+failedJob, `"state":"failed"`, `"status":422`, `"code":"unidentifiable"`)

	want := make([]float64, 4)
	for k := range want {
		want[k] = 1 + 2.5*(2-2*math.Cos(math.Pi*float64(k)/4))
	}
	for _, id := range []string{succeededJob, queuedJob} {
		var job struct {
			State  string
			Result struct{ PSD []float64 }
		}
		storetest.Eventually(t, "the job has ended", func() bool {
			_, body := fetch(http.DefaultClient, url+"/v1/jobs/"+id, "")
			testkit.Must(0, json.Unmarshal([]byte(body), &job))
			return job.State != "queued" && job.State != "running"
		})
		testkit.Close(t, "the spectrum of job "+id, job.Result.PSD, want, 1e-12)
	}
	wantText("/metrics", "graphpsd_eigendecompositions_total 0", `graphpsd_cache_requests_total{result="disk"} 1`)
}
