package main

import (
	"bytes"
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

// openStored serves a copy of a data directory. wantText checks that a reply has each of some parts.
func openStored(t *testing.T, name string) (url string, wantText func(path string, parts ...string)) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/"+name)); err != nil {
		t.Fatal(err)
	}
	url, _ = launch(t, "--data-dir", dir)
	return url, func(path string, parts ...string) {
		t.Helper()
		_, body := fetch(http.DefaultClient, url+path, "")
		for _, part := range parts {
			if !strings.Contains(body, part) {
				t.Errorf("%s lacks %s: %.1000s", path, part, body)
			}
		}
	}
}

func TestStorageFormat1Opens(t *testing.T) {
	url, wantText := openStored(t, "format1")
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

// testdata/format1-history holds what this request stored. Never write it again either.
const (
	storedHistory  = "388e643d19d9acce2f8063b54377c9adf92f2a0a6f1b842c2349a9bb606a68cf"
	historyRequest = `{"graph": {"nodes": ["b", "é", "a"], "edges": [["b", "é", 2.5], ["é", "a", 0.5]],
		"coordinates": [[48, -4], null, [47.25, -1]], "metric": "haversine", "display_names": ["Brest", "", "Angers"]},
		"nodes": ["é", "b"], "snapshots": [[1.5, -2], [null, 0.1], [3, 1e-9], [4, 7]],
		"times": ["1969-12-31T23:00:00Z", "2024-01-01T01:00:00+01:00", "2024-01-01T00:00:00.25Z", "2024-01-02T00:00:00Z"]}`
)

func TestStoredHistoryOpens(t *testing.T) {
	_, wantText := openStored(t, "format1-history")
	wantText("/v1/histories", storedHistory, `"num_nodes":2,"num_snapshots":4`)
	wantText("/v1/histories/"+storedHistory, `"edges":[["b","é",2.5],["é","a",0.5]]`,
		`"coordinates":[[48,-4],null,[47.25,-1]],"metric":"haversine","display_names":["Brest","","Angers"]`,
		`"nodes":["b","é"]`, `"snapshots":[[-2,1.5],[0.1,null],[1e-9,3],[7,4]]`,
		`"times":["1969-12-31T23:00:00Z","2024-01-01T00:00:00Z","2024-01-01T00:00:00.25Z","2024-01-02T00:00:00Z"]`)
}

// Clients keep the id, and replicas of two releases read each other's objects during an upgrade.
func TestHistoryIsStoredAsItWas(t *testing.T) {
	dir, file := t.TempDir(), "/graphs/"+storedHistory+".history"
	url, _ := launch(t, "--data-dir", dir)
	if _, body := fetch(http.DefaultClient, url+"/v1/histories", historyRequest); !strings.Contains(body, storedHistory) {
		t.Fatalf("the history has another id: %s", body)
	}
	content := func(dir string) []byte {
		// The label before it has the size in memory, which may change.
		_, afterMagic, found := bytes.Cut(testkit.Must(os.ReadFile(dir+file)), []byte("GPSH"))
		if !found {
			t.Fatalf("%s holds no history", dir+file)
		}
		return afterMagic
	}
	if got, want := content(dir), content("testdata/format1-history"); !bytes.Equal(got, want) {
		t.Errorf("it is stored as\n%x\nand was\n%x", got, want)
	}
}
