//go:build compat

package compat

import (
	"archive/zip"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

const releases = "testdata/releases"

var exact = flag.Bool("exact", false, "demand the release's numbers and warning codes everywhere")

func eachRelease(t *testing.T, test func(t *testing.T, dir string)) {
	if runtime.GOARCH != "amd64" {
		t.Skip("recorded on amd64: elsewhere, weights from distances differ in the last bit, and graph ids with them")
	}
	for _, release := range must(os.ReadDir(releases)) {
		t.Run(release.Name(), func(t *testing.T) { test(t, filepath.Join(releases, release.Name())) })
	}
}

func readLines(file string) []string {
	return strings.Split(strings.TrimSpace(string(must(os.ReadFile(file)))), "\n")
}

func readExchanges(file string) []exchange {
	lines := readLines(file)
	all := make([]exchange, len(lines))
	for i, line := range lines {
		must(0, json.Unmarshal([]byte(line), &all[i]))
	}
	return all
}

func (s service) replay(t *testing.T, file string) {
	for _, recorded := range readExchanges(file) {
		if breaks := compare(recorded, s.ask(recorded.Request), *exact); len(breaks) > 0 {
			t.Errorf("%s\n\t%s", recorded.Request, strings.Join(breaks, "\n\t"))
		}
	}
}

func wantLines(t *testing.T, got []string, file string) {
	for _, line := range readLines(file) {
		if !slices.Contains(got, line) {
			t.Errorf("%s: %s is gone", filepath.Base(file), line)
		}
	}
}

func TestRepliesAndMetrics(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		s := stores["directory"](t, t.TempDir())
		s.replay(t, filepath.Join(dir, "replies.jsonl"))
		wantLines(t, s.metricList(), filepath.Join(dir, "metrics.txt"))
	})
}

func TestFlags(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) { wantLines(t, flagList(), filepath.Join(dir, "flags.txt")) })
}

// unpack copies a recorded store to a new folder.
func unpack(t *testing.T, file string) string {
	archive := must(zip.OpenReader(file))
	defer archive.Close()
	dir := t.TempDir()
	must(0, os.CopyFS(dir, archive))
	return dir
}

func TestStoresOpenWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, dir string) {
		for kind, open := range stores {
			t.Run(kind, func(t *testing.T) {
				s := open(t, unpack(t, filepath.Join(dir, kind+".zip")))
				s.replay(t, filepath.Join(dir, kind+".jsonl"))
				if !strings.Contains(s.metrics(), "\ngraphpsd_eigendecompositions_total 0\n") {
					t.Error("a stored eigendecomposition was computed again")
				}
			})
		}
	})
}
