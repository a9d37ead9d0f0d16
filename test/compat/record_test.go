//go:build compat

package compat

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"flag"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var record = flag.String("record", "", "record -binary as the release of this name")

func TestRecord(t *testing.T) {
	if *record == "" {
		t.Skip("run by make record-compat")
	}
	dir := filepath.Join(releases, *record)
	must(0, os.Mkdir(dir, 0o755)) // fails if the release has a recording
	writeLines := func(name string, lines []string) {
		must(0, os.WriteFile(filepath.Join(dir, name), []byte(strings.Join(lines, "\n")+"\n"), 0o644))
	}
	s := stores["directory"](t, t.TempDir())
	writeLines("replies.jsonl", s.record(listedRequests()))
	writeLines("metrics.txt", s.metricList())
	writeLines("flags.txt", flagList())

	for kind, open := range stores {
		store, archive := t.TempDir(), filepath.Join(dir, kind+".zip")
		s := open(t, store, "--job-workers=1", "--job-retention=876000h") // a hundred years
		requests := s.fill(t)
		s.stop()
		var packed bytes.Buffer
		w := zip.NewWriter(&packed)
		must(0, w.AddFS(os.DirFS(store)))
		must(0, w.Close())
		must(0, os.WriteFile(archive, packed.Bytes(), 0o644))
		writeLines(kind+".jsonl", open(t, unpack(t, archive)).record(requests))
	}
}

// record returns an exchange for each request, as a line of JSON.
func (s service) record(requests []string) (lines []string) {
	for _, request := range requests {
		var line strings.Builder
		encoder := json.NewEncoder(&line)
		encoder.SetEscapeHTML(false)
		must(0, encoder.Encode(exchange{request, s.ask(request)}))
		lines = append(lines, strings.TrimSpace(line.String()))
	}
	return lines
}

func listedRequests() (all []string) {
	text := strings.ReplaceAll(string(must(os.ReadFile("testdata/requests.txt"))), "\n ", " ")
	for line := range strings.Lines(text) {
		if line != "\n" && line[0] != '#' {
			all = append(all, expand(line)...)
		}
	}
	return all
}

var choices = regexp.MustCompile(`<[^>]*>`)

// expand makes a request for each choice in <a|b>, and for each file that a pattern matches.
func expand(line string) (all []string) {
	if group := choices.FindString(line); group != "" {
		for choice := range strings.SplitSeq(group[1:len(group)-1], "|") {
			all = append(all, expand(strings.Replace(line, group, choice, 1))...)
		}
		return all
	}
	for _, pattern := range inputFile.FindAllString(line, -1) {
		if strings.Contains(pattern, "*") {
			for _, name := range must(fs.Glob(os.DirFS(inputs), pattern[1:])) {
				all = append(all, expand(strings.Replace(line, pattern, "@"+name, 1))...)
			}
			return all
		}
	}
	return []string{strings.Join(strings.Fields(line), " ")}
}

// fill stores graphs, histories, what is computed from them, and jobs in every state, and returns the requests that
// read them back. The service must have one job worker.
func (s service) fill(t *testing.T) (requests []string) {
	create := func(request string) string {
		status, header, body := s.fetch(request)
		if status != http.StatusCreated && status != http.StatusAccepted {
			t.Fatalf("%s: %d %s", request, status, body)
		}
		return header.Get("Location")
	}
	field := create("POST /v1/graphs @field/edges.csv")
	towns := create("POST /v1/graphs?knn=2 @stations/clean.csv")
	cached := []string{"GET " + field + "/eigenvalues", "GET " + towns + "/eigenvalues?shift=adjacency"}
	s.record(cached)
	requests = slices.Concat(cached, []string{"GET /v1/graphs", "GET " + field, "GET " + towns})

	id := filepath.Base(field)
	past := create("POST /v1/histories graph=" + id + " positions=@field/stations.csv snapshots=@field/history.csv")
	bare := create("POST /v1/histories snapshots=@formats/readings-untimed.csv")
	named := create("POST /v1/graphs?knn=2 @formats/stations-named.csv")
	requests = append(requests, "GET /v1/histories", "GET "+past, "csv GET "+past, "GET "+bare, "GET "+named)

	history := " history=" + filepath.Base(past)
	jobs := []string{
		`job POST /v1/samplers {"graph": {"id": "` + id + `"}, "k": 9}`,
		"job POST /v1/psd graph=" + id + " snapshots=@field/readings.csv method=nnls",
		"job POST /v1/psd graph=" + id + " snapshots=@field/readings.csv method=ls nodes=n0,n2,n4", // fails
		"job POST /v1/reconstructions graph=@field/edges.csv snapshots=@field/short.csv spectrum=@field/spectrum.csv",
		"job POST /v1/simulations graph=" + id + " filter=1,-0.1 num_snapshots=2",
		"job estimate POST /v1/samplers" + history + " k=5",
		"job estimate POST /v1/psd" + history + " snapshots=@field/readings.csv",
		"job estimate POST /v1/reconstructions" + history + " snapshots=@field/short.csv points=0.5,0.5",
	}
	for _, job := range jobs {
		location := create(job)
		s.await(location, "queued", "running")
		requests = append(requests, "GET "+location)
	}

	// A long job holds the only worker, so those after it stay queued. SIGTERM puts it back in the queue too, and the
	// first thing asked of the stored copy is to cancel it.
	long := create("job POST /v1/simulations graph=" + id + " domain=vertex shift=normalized_laplacian nodes=n0" +
		" num_snapshots=5000000 filter=1" + strings.Repeat(",1e-60", 199))
	s.await(long, "queued")
	for _, job := range jobs {
		mark := ""
		if marked(job, "estimate") { // the release that opens the store computes it
			mark = "estimate "
		}
		requests = append(requests, mark+"GET "+create(job))
	}
	canceled := create(jobs[0])
	s.fetch("DELETE " + canceled)
	if state := s.await(long)["state"]; state != "running" {
		t.Fatalf("the job that should hold the worker is %s", state)
	}
	return append([]string{"DELETE " + long, "GET " + canceled}, requests...)
}
