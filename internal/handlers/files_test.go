package handlers

import (
	"bytes"
	"compress/gzip"
	"net/http"
	"strings"
	"testing"

	"graphpsd/internal/testkit"
)

const (
	edgesFile    = "source,target\n=a,b\nb,c\nc,-d\n-d,e\n"
	readingsFile = "time,c,=a,x\n2026-01-01,1,-2,0\n2026-01-02,2,1,0\n2026-01-03,4,2.5,0\n" +
		"2026-01-04,3,,0\n2026-01-05,0,-1,0\n"
)

var edgesJSON = object{"edges": [][]string{{"=a", "b"}, {"b", "c"}, {"c", "-d"}, {"-d", "e"}}}

func TestMoleneAsFiles(t *testing.T) {
	s, stations := start(t), string(testkit.Dataset(t, "molene/stations.csv"))
	sameJSON(t, "nodes", s.upload("/v1/samplers", map[string]string{"@graph": stations, "k": "12"}).ok().Nodes,
		molenePicks)
	got := s.upload("/v1/psd", map[string]string{"@graph": stations,
		"@snapshots": string(testkit.Dataset(t, "molene/temperature.csv"))}, "Accept", "text/csv")
	if got.ok(); !bytes.HasPrefix(got.body, []byte("frequency,psd,lower,upper\n")) ||
		bytes.Count(got.body, []byte("\n")) != 33 {
		t.Errorf("got %s", got.body)
	}
}

func TestOneGraphHasOneIDHoweverItArrives(t *testing.T) {
	s := start(t)
	id := s.post("/v1/graphs", edgesJSON).want(201).ID
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	testkit.Must(packer.Write([]byte(edgesFile)))
	if err := packer.Close(); err != nil {
		t.Fatal(err)
	}
	weighted := "source,target,weight\n=a,b,2\nb,c,3\nc,-d,4\n-d,e,5\n"
	for how, r := range map[string]response{
		"body": s.do(http.MethodPost, "/v1/graphs", []byte(edgesFile), "Content-Type",
			"application/x-www-form-urlencoded"),
		"gzip":         s.do(http.MethodPost, "/v1/graphs", packed.Bytes()),
		"query option": s.do(http.MethodPost, "/v1/graphs?weights=unweighted", []byte(weighted)),
		"form":         s.upload("/v1/graphs", map[string]string{"@graph": edgesFile}),
		"form option":  s.upload("/v1/graphs", map[string]string{"@graph": weighted, "graph.weights": "unweighted"}),
		"form, query":  s.upload("/v1/graphs?weights=unweighted", map[string]string{"@graph": weighted}),
	} {
		if got := r.ok(); got.ID != id || len(got.Files) != 1 {
			t.Errorf("%s: got %s, want the id %s and a report", how, r.body, id)
		}
	}
}

func TestFormsAndJSONGiveOneAnswer(t *testing.T) {
	s := start(t)
	want := s.post("/v1/samplers", object{
		"graph": edgesJSON, "include": []string{"b", "e"}, "costs": object{"=a": 3, "c": 0.5}, "budget": 3,
		"refine": true, "bands": [][]float64{{0, 1}, {2, 4}},
	}).ok()
	for _, fields := range []map[string]string{
		{"@graph": edgesFile, "include": "b, e", "costs": "=a:3,c:0.5", "budget": " 3 ", "refine": "true",
			"bands": "0,1,2,4", "k": ""},
		{"graph": want.GraphID, "include": `["b","e"]`, "costs": `{"=a":3,"c":0.5}`, "budget": "3", "refine": "True",
			"bands": "[[0,1],[2,4]]"},
	} {
		got := s.upload("/v1/samplers", fields).ok()
		sameJSON(t, "design", []any{got.Nodes, got.Objective, got.Cost}, []any{want.Nodes, want.Objective, want.Cost})
	}

	fromJSON := s.post("/v1/psd", object{"graph": edgesJSON, "nodes": []string{"=a", "c"},
		"snapshots": [][]any{{-2, 1}, {1, 2}, {2.5, 4}, {nil, 3}, {-1, 0}}}).ok()
	fromFile := s.upload("/v1/psd", map[string]string{"@graph": edgesFile, "@snapshots": readingsFile,
		"nodes": "=a,c"}).ok()
	sameJSON(t, "psd", fromFile.PSD, fromJSON.PSD)
	sameJSON(t, "files", []string{fromFile.Files[0].Field, fromFile.Files[1].Field}, []string{"graph", "snapshots"})
}

func TestCSVRepliesKeepNamesAsTextAndReadBack(t *testing.T) {
	s, files := start(t), map[string]string{"@graph": edgesFile, "@snapshots": readingsFile}
	files["@spectrum"] = string(s.upload("/v1/psd", files, "Accept", "text/csv").body)
	got := s.upload("/v1/reconstructions", files, "Accept", "application/json;q=0.5, text/csv")
	got.ok()
	if lines := strings.Split(string(got.body), "\n"); lines[0] != "time,'-d,'=a,b,c,e" ||
		!strings.HasPrefix(lines[1], "2026-01-01,") || !strings.Contains(lines[1], ",-") {
		t.Errorf("got %s", got.body)
	}
	if warnings := strings.Join(got.header.Values("Graphpsd-Warning"), "\n"); !strings.Contains(warnings, "x") ||
		len(got.header.Values("Graphpsd-File")) != 2 {
		t.Errorf("the headers must name the stray column and both files: %v", got.header)
	}

	simulated := s.upload("/v1/simulations", map[string]string{"@graph": edgesFile, "filter": "1,-0.2",
		"num_snapshots": "20"}, "Accept", "text/csv")
	again := s.upload("/v1/psd", map[string]string{"@graph": edgesFile, "@snapshots": string(simulated.body)}).ok()
	sameJSON(t, "nodes", again.Nodes, []string{"-d", "=a", "b", "c", "e"})

	picks := s.upload("/v1/samplers", map[string]string{"@graph": edgesFile, "k": "1", "include": "=a"}, "Accept",
		"text/csv")
	if !bytes.HasPrefix(picks.body, []byte("pick,node,gain\n1,'=a,")) {
		t.Errorf("got %s", picks.body)
	}
}

func TestBadForms(t *testing.T) {
	s := start(t)
	type fields = map[string]string
	s.upload("/v1/samplers", fields{"graph": "stations.csv", "k": "2"}).refused(400, "graph", "graph=@stations.csv")
	s.upload("/v1/simulations", fields{"@graph": edgesFile, "spectrum": "p.json"}).
		refused(400, "spectrum", "spectrum=@p.json")
	s.upload("/v1/samplers", fields{"@graph": edgesFile, "k": "2", "knn": "3"}).refused(400, "knn", "write graph.knn")
	s.upload("/v1/psd", fields{"@graph": edgesFile, "@snapshots": readingsFile, "decimal": "comma"}).
		refused(400, "decimal", "graph.decimal or snapshots.decimal")
	s.upload("/v1/samplers", fields{"@graph": edgesFile, "k": "two"}).refused(400, "k", "whole number")
	s.upload("/v1/samplers", fields{"@graph": edgesFile, "k": "2", "graph.kmn": "3"}).refused(400, "graph.kmn", "knn")
	s.upload("/v1/samplers", fields{"@graph": edgesFile, "k": "2", "bands": "0,1,2"}).refused(400, "bands", "pairs")
	s.upload("/v1/samplers", fields{"@graph": edgesFile, "budget": "2", "costs": "b"}).
		refused(400, "costs", "name:cost")
	s.upload("/v1/samplers", fields{"@graph": edgesFile, "k": "2", "@k": "3"}).refused(400, "k", "twice")
	s.upload("/v1/samplers", fields{"graph": strings.Repeat("a", 64), "k": "2", "graph.knn": "3"}).
		refused(400, "graph", "options")
	s.upload("/v1/psd", fields{"@graph": edgesFile, "@snapshots": readingsFile, "covariance.encoding": "utf-8"}).
		refused(400, "covariance.encoding", "missing")
	s.upload("/v1/psd", fields{"@graph": edgesFile, "@snapshots": readingsFile, "nodes": "b"}).
		refused(400, "snapshots", `no column for "b"`)
	s.upload("/v1/psd", fields{"@graph": edgesFile, "@snapshots": readingsFile, "nodes": "Nowhere"}).
		refused(400, "nodes", "is no node")
	s.upload("/v1/graphs", fields{"@graph": edgesFile, "k": "2"}).refused(400, "k", "unknown field")
	s.do(http.MethodPost, "/v1/graphs?kmn=2", []byte(edgesFile)).refused(400, "kmn", "knn")
}

func TestAcceptChoosesCSV(t *testing.T) {
	for accept, want := range map[string]bool{
		"": false, "*/*": false, "text/csv": true, "TEXT/CSV; charset=utf-8": true, "text/csv, */*": true,
		"application/json, text/csv": false, "text/csv;q=0": false, "text/csv;q=0.9, application/json;q=0.1": true,
	} {
		if got := prefersCSV([]string{accept}); got != want {
			t.Errorf("%q: got %v", accept, got)
		}
	}
}
