package handlers

import (
	"encoding/json"
	"maps"
	"net/http"
	"strings"
	"testing"
)

const pastTable = "a,b,c\n1,2,3\n4,,6\n7,8.5,9\n0,1,2\n3,3,1\n"

func abc() object { return object{"edges": [][]string{{"a", "b"}, {"b", "c"}}} }

// past is pastTable as JSON, with more fields.
func past(more object) object {
	fields := object{
		"nodes":     []string{"a", "b", "c"},
		"snapshots": [][]any{{1, 2, 3}, {4, nil, 6}, {7, 8.5, 9}, {0, 1, 2}, {3, 3, 1}},
	}
	maps.Copy(fields, more)
	return fields
}

func TestHistoryIsRegisteredListedReadAndDeleted(t *testing.T) {
	s := start(t)
	created := s.post("/v1/histories", past(object{"graph": abc()}))
	id := created.want(http.StatusCreated).ID
	location := created.header.Get("Location")
	s.do(http.MethodDelete, "/v1/graphs/"+created.want(http.StatusCreated).GraphID, nil).want(http.StatusNoContent)

	if got := s.get(location, "Accept", "text/csv"); string(got.body) != pastTable {
		t.Errorf("as CSV: %s", got.body)
	}
	if got := s.post("/v1/histories", string(s.get(location).body)).ok().ID; got != id {
		t.Errorf("posted back, it has the id %s", got)
	}
	var page struct{ Histories []object }
	_ = json.Unmarshal(s.get("/v1/histories").body, &page)
	if len(page.Histories) != 1 || page.Histories[0]["id"] != id || page.Histories[0]["num_snapshots"] != 5.0 {
		t.Errorf("the list is %v", page)
	}
	s.do(http.MethodDelete, location, nil).want(http.StatusNoContent)
	s.get(location).refused(404, "id", "POST /v1/histories")
	s.post("/v1/samplers", object{"history": object{"id": id}, "k": 1}).refused(404, "history.id", "was deleted")
}

func TestEverySpellingOfAHistoryHasOneID(t *testing.T) {
	long := "station,step,value\nc,x1,3\na,x1,1\nb,x1,2\na,x2,4\nc,x2,6\na,x3,7\nb,x3,8.5\nc,x3,9\n" +
		"a,x4,0\nb,x4,1\nc,x4,2\na,x5,3\nb,x5,3\nc,x5,1\n"
	for _, graph := range []object{{"graph": abc()}, nil} {
		s := start(t)
		id := s.post("/v1/histories", past(graph)).want(http.StatusCreated).ID
		for name, fields := range map[string]map[string]string{
			"wide":       {"@snapshots": pastTable},
			"indexed":    {"@snapshots": ",a,b,c\n0,1,2,3\n1,4,,6\n2,7,8.5,9\n3,0,1,2\n4,3,3,1\n"},
			"long":       {"@snapshots": long},
			"transposed": {"@snapshots": "node,x1,x2,x3,x4,x5\nc,3,6,9,2,1\nb,2,NA,8.5,1,3\na,1,4,7,0,3\n"},
			"json": {"@snapshots": `{"nodes":["a","b","c"],` +
				`"snapshots":[[1,2,3],[4,NaN,6],[7,8.5,9],[0,1,2],[3,3,1]]}`},
			"markers": {
				"@snapshots": "3;1,0;2\n6;4;-99\n9;7;8,50\n2;-0;1\n1;3;3\n", "nodes": "c,a,b", "missing_values": "-99",
			},
		} {
			if graph != nil {
				fields["@graph"] = "source,target\na,b\nb,c\n"
			}
			if got := s.upload("/v1/histories", fields); got.status != 200 || got.ok().ID != id {
				t.Errorf("%s, on the graph %v: %s", name, graph, got.body)
			}
		}
	}
}

func TestEveryFormOfTheHistoryFieldGivesOneAnswer(t *testing.T) {
	s := start(t)
	id := s.post("/v1/histories", past(object{"graph": abc()})).want(http.StatusCreated).ID
	edgeless := s.post("/v1/histories", past(nil)).want(http.StatusCreated).ID
	text, _ := json.Marshal(past(nil))
	want := s.post("/v1/samplers", object{"graph": abc(), "history": past(nil), "k": 1}).ok()
	const edges = "source,target\na,b\nb,c\n"
	for name, got := range map[string]response{
		"id":           s.post("/v1/samplers", object{"history": object{"id": id}, "k": 1}),
		"id and graph": s.post("/v1/samplers", object{"history": object{"id": edgeless}, "graph": abc(), "k": 1}),
		"id in a form": s.upload("/v1/samplers", map[string]string{"history": id, "k": "1"}),
		"JSON in a form": s.upload("/v1/samplers", map[string]string{
			"@graph": edges, "history": string(text), "k": "1",
		}),
		"file": s.upload("/v1/samplers", map[string]string{"@graph": edges, "@history": pastTable, "k": "1"}),
		"file and options": s.upload("/v1/samplers", map[string]string{
			"@graph": edges, "@history": "1,2,3\n4,-9,6\n7,8.5,9\n0,1,2\n3,3,1\n", "k": "1",
			"history.nodes": "a,b,c", "history.missing_values": "-9", "history.header": "false",
		}),
	} {
		a := got.ok()
		sameJSON(t, name, []any{a.GraphID, a.Nodes, a.Objective}, []any{want.GraphID, want.Nodes, want.Objective})
	}
	smaller := object{"graph": object{"edges": [][]string{{"a", "b"}}}, "history": object{"id": id}, "k": 1}
	if !s.post("/v1/samplers", smaller).ok().warns("unmatched_columns") {
		t.Error("a node was left out without a warning")
	}
}

func TestHistoryStandsInForTheGraph(t *testing.T) {
	s := start(t)
	now := object{"nodes": []string{"c", "a"}, "snapshots": [][]int{{1, 2}, {3, 1}, {4, 4}}, "history": past(nil)}
	got := s.post("/v1/reconstructions", now).ok()
	sameJSON(t, "nodes", got.Nodes, []string{"a", "b", "c"})
	if edges := s.get("/v1/graphs/" + got.GraphID).ok().NumEdges; edges != 0 {
		t.Errorf("the graph has %d edges", edges)
	}
	s.post("/v1/psd", now).refused(400, "graph", "the history brings none")
}

func TestHistoryRefusals(t *testing.T) {
	s := start(t)
	for _, c := range []struct {
		history     any
		field, says string
	}{
		{"abc", "history", `{"id": …}`},
		{object{}, "history.snapshots", "is missing"},
		{past(object{"nodes": nil}), "history.nodes", "is missing"},
		{past(object{"nodes": []string{"a", "b", "z"}}), "history.nodes", `no node is called "z"`},
		{past(object{"snapshots": [][]int{{1, 2, 3}}}), "history.snapshots", "only 1 row"},
		{past(object{"snapshots": [][]int{{1, 2, 3}, {1}}}), "history.snapshots[1]", "same length"},
		{past(object{"missing_values": []float64{0, 1, 2, 3, 4, 6, 7, 8.5, 9}}), "history.snapshots", "every reading"},
		{past(object{"id": strings.Repeat("0", 64)}), "history.nodes", "cannot change a registered history"},
		{past(object{"node": 1}), "history.node", `did you mean "nodes"`},
	} {
		s.post("/v1/samplers", object{"graph": abc(), "history": c.history, "k": 1}).refused(400, c.field, c.says)
	}
	for _, c := range []struct {
		form        map[string]string
		field, says string
	}{
		{map[string]string{"history": "year.csv"}, "history", "history=@year.csv"},
		{map[string]string{"@history": "a,b\n1,2\n"}, "history", "only 1 row"},
		{map[string]string{"@history": "1.5,2\n1,2\n"}, "history", "names no nodes"},
		{map[string]string{"@history": pastTable, "history.layout": "tall"}, "history.layout", "wide"},
		{map[string]string{"@history": pastTable, "graph.knn": "3"}, "graph.knn", "which is missing"},
		{map[string]string{"@graph": "a,b\n", "history.layout": "wide"}, "history.layout", "which is missing"},
		{map[string]string{"history": strings.Repeat("0", 64), "history.layout": "wide"}, "history", "cannot change"},
	} {
		c.form["k"] = "1"
		s.upload("/v1/samplers", c.form).refused(400, c.field, c.says)
	}
}

func TestJobTakesAHistory(t *testing.T) {
	s := start(t)
	id := s.post("/v1/histories", past(object{"graph": abc()})).want(http.StatusCreated).ID
	for _, form := range []map[string]string{{"history": id, "k": "1"}, {"@history": pastTable, "k": "1"}} {
		job := s.awaitJob(s.upload("/v1/samplers", form, "Prefer", "respond-async"), "succeeded")
		sameJSON(t, "the job's result", job.Result, json.RawMessage(s.upload("/v1/samplers", form).body))
	}
}

func TestMessagesBlameNoGraphWhenThereIsNone(t *testing.T) {
	s := start(t)
	const past = "a,b,c\n1,2,3\n2,2,4\n4,5,5\n3,3,4\n0,1,2\n"
	for _, c := range []struct {
		route  string
		fields map[string]string
		says   string
	}{
		{"samplers", map[string]string{"include": "z"}, `no node is called \"z\"`},
		{"samplers", map[string]string{"k": "4"}, "only 3 nodes"},
		{"samplers", map[string]string{"k": "1", "exclude": "a,b,c"}, "lists every node"},
		{"reconstructions", map[string]string{"snapshots": "a,b\n1,2\n", "targets": "z"}, "no node is called"},
		{"reconstructions", map[string]string{"snapshots": "a,b\n1,2\n", "nodes": "z"}, "is no node"},
		{"reconstructions", map[string]string{"snapshots": "a,z\n1,2\n"}, "match no node"},
		{"reconstructions", map[string]string{"snapshots": "y,z\n1,2\n"}, "no name in the file"},
	} {
		c.fields["history"] = past
		body := string(s.upload("/v1/"+c.route, c.fields).body)
		if !strings.Contains(body, c.says) || strings.Contains(body, "the graph") {
			t.Errorf("%v: %.500s", c.fields, body)
		}
	}
}

func TestSnapshotsThatTheHistoryHoldsGetAWarning(t *testing.T) {
	s := start(t)
	const (
		timed   = "time,a,b,c\n2024-01-01,1,2,3\n2024-01-02,2,2,4\n2024-01-03,4,5,5\n2024-01-05,3,3,4\n2024-01-06,0,1,2\n"
		untimed = "a,b,c\n1,2,3\n2,,4\n4,5,5\n3,3,4\n0,1,2\n"
		dry     = "a,b,c,d\n0,0,0,0\n0,0,0,0\n0,0,0,0\n0,0,0,0\n"
	)
	for _, c := range []struct {
		history, snapshots string
		want               bool
	}{
		{timed, timed, true},
		{timed, "time,a,b\n2024-01-07,1,2\n2024-01-06,2,3\n", true},
		{timed, "time,a,b\n2024-01-04,1,2\n2024-01-07,2,3\n", false},
		{untimed, untimed, true},
		{untimed, "a,b\n1,2\n2,3\n4,5\n3,4\n", false},
		{dry + "1,2,4,1\n3,1,2,2\n", dry + "2,1,1,3\n", false},
	} {
		got := s.upload("/v1/reconstructions", map[string]string{"history": c.history, "snapshots": c.snapshots}).ok()
		if got.warns("history_overlaps") != c.want {
			t.Errorf("%q beside the history %q: %v", c.snapshots, c.history, got.Warnings)
		}
	}
}
