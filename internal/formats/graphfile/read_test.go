package graphfile_test

import (
	"fmt"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

const graphML = `<graphml><key id="w" attr.name="weight"/><key id="n" attr.name="name"/><graph>%s</graph></graphml>`

// readableGraphs have one sensible reading, or an option that chooses one.
var readableGraphs = []formatstest.Reads{
	// Header or edge.
	{"a,b", "", "a b | a-b:1", ""},
	{"a,b\nc,d", "", "a b c d | a-b:1 c-d:1", ""},
	{"u,v\n1,2\n2,3", "", "1 2 3 | 1-2:1 2-3:1", ""},
	{"u,v\nann,bob", "", "ann bob | ann-bob:1", ""},
	{"u,v\nv,w", "", "u v w | u-v:1 v-w:1", ""},
	{"x,y\ny,z", "", "x y z | x-y:1 y-z:1", ""},
	{"node1,node2\nnode2,node3", "", "node1 node2 node3 | node1-node2:1 node2-node3:1", ""},
	{"node1,node2\nann,bob", "", "ann bob | ann-bob:1", ""},
	{"start,end,2\nend,mid,3", "", "end mid start | end-mid:3 end-start:2", ""},
	{"gene,partner\ntp,mdm", "header=true", "mdm tp | mdm-tp:1", ""},
	{"gene,partner\ntp,mdm", "header=false", "gene mdm partner tp | gene-partner:1 mdm-tp:1", ""},
	{"My roads\n1,2\n2,3\n3,4", "", "1 2 3 4 | 1-2:1 2-3:1 3-4:1", "skipped_rows"},
	{"My small road map\n1 2\n2 3\n3 4", "", "1 2 3 4 | 1-2:1 2-3:1 3-4:1", "skipped_rows"},
	{"4 3\n0 1\n1 2\n2 3", "", "0 1 2 3 4 | 0-1:1 1-2:1 2-3:1 3-4:1", "counts_as_edge"},
	{"4 3\n0 1\n1 2\n2 3", "skip_lines=1", "0 1 2 3 | 0-1:1 1-2:1 2-3:1", ""},
	{",0,1\n0,7,8\n1,8,9\n2,9,5\n3,5,7", "", "5 7 8 9 | 5-7:1 5-9:1 7-8:1 8-9:1", ""},
	// Names.
	{"716328.00,7.16329e+05\n007,716328", "", "007 716328 716329 | 007-716328:1 716328-716329:1", ""},
	{"from,to\n1.1,1.10\nNA,12E3", "", "1.1 1.10 12E3 NA | 1.1-1.10:1 12E3-NA:1", ""},
	{"from,to\n\"a, \"\"b\"\"\",St Malo\n\"Big\" Lake,St Malo", "",
		`"Big" Lake St Malo a, "b" | "Big" Lake-St Malo:1 St Malo-a, "b":1`, ""},
	{"a,b\n#c,a\nb,d", "", "a b d | a-b:1 b-d:1", "skipped_rows"},
	{"a,b\n#c,a", "comments=false", "#c a b | #c-a:1 a-b:1", ""},
	{"Brest,a\nbrest.,a", "", "Brest a brest. | Brest-a:1 a-brest.:1", "similar_names"},
	{"b,a", "nodes=c,b,a", "c b a | b-a:1", ""},
	{"from,to\n\xcf\xe0\xeb\xe8,b", "encoding=cp1251", "b Пали | b-Пали:1", ""},
	{"from,to\nNîmes,S\xe8te", "", "Nîmes Sète | Nîmes-Sète:1", "guessed_encoding"},
	{"from,to,note\na,b,\xcf\xe0\xeb\xe8", "", "a b | a-b:1", ""},
	// Delimiters and numbers.
	{"1 2\t0.5\n2 3\t4", "", "1 2 3 | 1-2:0.5 2-3:4", ""},
	{"1\t2\n2\t3\n3\t4\n4 5\n5\t6", "", "1 2 3 4 5 6 | 1-2:1 2-3:1 3-4:1 4-5:1 5-6:1", ""},
	{"a,\tb\nb,\tc", "", "a b c | a-b:1 b-c:1", ""},
	{"from,to,note\na,b,x;y\nb,c,x;z", "", "a b c | a-b:1 b-c:1", ""},
	{"a;b;1,250\nb;c;2", "", "a b c | a-b:1.25 b-c:2", "assumed_decimal"},
	{"a;b;1.250\nb;c;2", "decimal=comma", "a b c | a-b:1250 b-c:2", ""},
	{"a\tb\t1,250\nb\tc\t2.5", "", "a b c | a-b:1250 b-c:2.5", ""},
	{"a\tb\t1,250\nb\tc\t2,5", "", "a b c | a-b:1.25 b-c:2.5", ""},
	// Weights.
	{"origin,destination,miles\na,b,3", "", "a b | a-b:3", "distance_as_affinity"},
	{"from,to,weight\n,,kg\na,b,3", "", "a b | a-b:3", "skipped_rows"},
	{"from,to,Length (km)\na,b,3", "", "a b | a-b:3", "distance_as_affinity"},
	{"from,to,cost\na,b,3", "weights=affinity", "a b | a-b:3", ""},
	{"from,to,cost,weight\na,b,3,4", "", "a b | a-b:4", ""},
	{"from,to,cost,weight\na,b,0,4", "weights=distance", "a b | a-b:1", "zero_distances"},
	{"from,to,capacity\na,b,3", "", "a b | a-b:3", "assumed_weights"},
	{"from,to,timestamp\na,b,3", "", "a b | a-b:1", ""},
	{"1 2 5 99\n2 3 6 98", "source_column=1&target_column=2&weight_column=3", "1 2 3 | 1-2:5 2-3:6", ""},
	{"a,b,3", "weight_column=none", "a b | a-b:1", ""},
	{"0 1 {}\n1 2 {}\n2 0 {}", "", "0 1 2 | 0-1:1 0-2:1 1-2:1", ""},
	// Matrix or edges.
	{"0 1\n1 2", "", "0 1 2 | 0-1:1 1-2:1", ""},
	{"0,1,1\n1,2,1\n0,2,1", "", "0 1 2 | 0-1:1 0-2:1 1-2:1", ""},
	{"0,1,0\n1,0,2\n0,2,0", "", "0 1 2 | 0-1:1 1-2:2", ""},
	{"1,.5\n.5,1", "", "0 1 | 0-1:0.5", "self_loops"},
	{"0,,,\n1,0,,\n2,3,0,\n4,5,6,", "format=adjacency&symmetrize=max",
		"0 1 2 3 | 0-1:1 0-2:2 0-3:4 1-2:3 1-3:5 2-3:6", ""},
	{"1,5\n5,1", "format=edges", "1 5 | 1-5:1", ""},
	{"a,b,c\n0,1,0\n1,0,2\n0,2,0", "", "a b c | a-b:1 b-c:2", ""},
	{",x,y\nx,0,3\ny,3,0", "", "x y | x-y:3", ""},
	{",5,6,7\n5,0,1,0\n6,1,0,2\n7,0,2,0", "", "5 6 7 | 5-6:1 6-7:2", ""},
	{"9,8,7,6\n0,1,0,0\n1,0,0,0\n0,0,0,2\n0,0,2,0", "", "9 8 7 6 | 9-8:1 7-6:2", ""},
	{"0,1,2,3\n1,0,1,0\n2,1,0,0\n3,0,0,0", "header=true", "1 2 3 | 1-2:1", ""},
	{",A,B,C\na,0,1,0\nb,1,0,2\nc,0,2,0", "", "a b c | a-b:1 b-c:2", ""},
	{",0,1\n0,0,3\n1,3,0", "nodes=a,b", "a b | a-b:3", ""},
	{"p,1,5\nq,2,7\nr,2,1", "format=edges", "1 2 p q r | 1-p:5 2-q:7 2-r:1", "assumed_weights"},
	// Stations.
	{"id,x,y,height\n,,,m\na,0,0,5\nb,0,1,5", "knn=1&weights=unweighted", "a b | a-b:1", "skipped_rows"},
	{"x,y\n0,0\n0,1", "knn=1&weights=unweighted", "0 1 | 0-1:1", ""},
	{"id,x,y,z\na,0,0,0\nb,1,0,9\nc,2,0,0", "knn=1&weights=unweighted", "a b c | a-b:1 a-c:1", ""},
	{"id,x,y,z\na,0,0,0\nb,1,0,9\nc,2,0,0", "knn=1&weights=unweighted&z_column=none", "a b c | a-b:1 b-c:1", ""},
	{"town,lat,lon\np,1,179\nq,1,-179\nr,1,170", "knn=1&weights=unweighted", "p q r | p-q:1 p-r:1", ""},
	{"town,lat,lon\np,1,179\nq,1,-179\nr,1,170", "knn=1&weights=unweighted&metric=euclidean", "p q r | p-r:1 q-r:1", ""},
	// The other formats.
	{formatstest.Market + "coordinate pattern symmetric\n3 3 1\n2 1", "", "1 2 3 | 1-2:1", ""},
	{formatstest.Market + "coordinate complex hermitian\n2 2 1\n2 1 3 -4", "weights=absolute", "1 2 | 1-2:5", ""},
	{formatstest.Market + "array real skew-symmetric\n3 3\n-1\n0\n2", "weights=absolute", "1 2 3 | 1-2:1 2-3:2", ""},
	{formatstest.Market + "array integer general\n2 2\n0\n7\n7\n0", "delimiter=tab", "1 2 | 1-2:7", "ignored_option"},
	{`{"edges": [[1, 2, -3]]}`, "weights=absolute&nodes=[2,1]", "2 1 | 2-1:3", ""},
	{`{"nodes": [{"id": [0, 0]}, {"id": [0, 1]}], "edges": [{"source": [0, 0], "target": [0, 1]}]}`,
		"", "(0, 0) (0, 1) | (0, 0)-(0, 1):1", ""},
	{`{"directed": true, "links": [{"source": 1, "target": 2, "weight": "3"}, {"source": 2, "target": 3}]}`,
		"", "1 2 3 | 1-2:3 2-3:1", "directed_graph missing_weights"},
	{`{"graph": {"a": NaN, "b": -Infinity}, "links": [{"source": "\"NaN", "target": 2}]}`, "", `"NaN 2 | "NaN-2:1`, ""},
	{`{"links": [{"source": 1, "target": 2, "length": 3}]}`, "", "1 2 | 1-2:1", "unused_distances"},
	{`{"links": [{"source": 1, "target": 2, "length": 3}]}`, "weight_column=length",
		"1 2 | 1-2:3", "distance_as_affinity"},
	{fmt.Sprintf(graphML, `<edge source="1" target="0"/><node id="0"><data key="n">a&amp;b</data></node><node `+
		`id="1"><data key="n">c</data></node>`), "id_column=name", "a&b c | a&b-c:1", ""},
	{fmt.Sprintf(graphML, `<node id="a"><graph><node id="b"/></graph></node><edge source="a" `+
		`target="b" directed="true"/>`), "", "b a | b-a:1", "directed_graph"},
	{`graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] edge [ source 1 target 2 value 3 ] ]`,
		"", "1 2 | 1-2:3", ""},
	{`graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] ]`, "id_column=id", "1 2 | ", ""},
}

func TestReadGraph(t *testing.T) {
	for _, c := range append(readableExports(), readableGraphs...) {
		t.Run(c.Text+"?"+c.Options, func(t *testing.T) {
			if g, source := formatstest.MustLoad(t, []byte(c.Text), c.Options); describe(g) != c.Want ||
				formatstest.Codes(source.Warnings) != c.Warnings {
				t.Errorf("got %s, with %v\n%s", describe(g), source.Warnings, source.Report.Description)
			}
		})
	}
}

var refusedGraphs = []formatstest.Refusal{
	{" \n", "", "the file is empty", "export"},
	{"a,,c\n0", "", "line 2: the row that starts with", "all its cells"},
	{"stations.csv", "", "the file holds only", "stations.csv"},
	{"PK\x03\x04...", "", "the file is a zip", "CSV"},
	{"\x1f\x8b\x08", "", "the gzip file", "cut short"},
	{"\x01\x00\x00\x00\xff\xfe\x03\x04\x05", "", "the file is not text", "encoding"},
	{"digraph G {\na -> b\n}", "", "the file is in Pajek's or Graphviz's", "GraphML"},
	{"from,to\n\xcf\xe0\xeb\xe8,b", "", "encoding: line 2", "windows-1251"},
	{"from,to\n", "", "line 1", "no rows"},
	{"#a,#b\n", "", "the file has no rows", "comments=false"},
	{"gene,partner\ntp,mdm", "", "header: line 1", "header=true"},
	{"go,up\nfrom,to\nann,bob", "", "skip_lines: line 2", "header=false"},
	{"0,,,\n1,0,,\n2,3,0,\n4,5,6,", "", "format: line 1", "format=adjacency"},
	{"1,5\n5,1", "", "format: line 1", "format=adjacency"},
	{"0,1,2,3\n1,0,1,0\n2,1,0,0\n3,0,0,0", "", "header: line 1", "header=false"},
	{"48.1,-3.2\n48.2,-3.3\n47,2", "", "format: line 1", "lat_column"},
	{"a,48.1,-3.2\nb,48.2,-3.3", "", "format: line 1", "lat_column"},
	{"p,1,5\nq,2,7\nr,2,1", "", "format: line 1", "x_column"},
	{"id,north,east\n1,5,7\n2,6,8", "", "format: line 1", "lat_column"},
	{"1 2 5 99\n2 3 6 98", "", "format: line 1", "weight_column"},
	{"id,from,to,lat,lon\na,1990,2020,1,2", "", "format: line 1", "format=stations"},
	{"from,to,lanes,speed\na,b,1,2", "", "weight_column: line 1", `"lanes", "speed"`},
	{"from,to\na,b", "weight_column=w", "weight_column: line 1", `"from", "to"`},
	{"from,to\na,b", "weights=distance", "weight_column: ", "no distances"},
	{"from,to\na,b", "source_column=1&target_column=from", "target_column: ", "its own column"},
	{"a\tb\t1,250\nb\tc\t2", "", "decimal: line 1", "decimal=comma"},
	{"a;b;1.250\nb;c;2,5", "", "decimal: line 1", "decimal=point"},
	{"a;b;1.5", "decimal=comma", "line 1", "decimal option"},
	{"from,to,weight\na,b,1\nb,c,1,5\nc,d,2", "", "line 3", "4 cells"},
	{"1 2 3\n2 4\n3 5 6\n4 5 1", "", "line 2", "2 cells"},
	{"5 3\n1 2 3\n3 5 6\n4 5 1", "", "line 1", "skip_lines"},
	{"from,to,weight\na,b,\nb,c,1", "", "line 2", "weight_column=none"},
	{"from,to,weight\na,b,3 km\nb,c,1", "", "line 2", `"3 km"`},
	{"from,to,weight\na,b,heavy\nb,c,1", "", "line 2", `"heavy"`},
	{`{"links": [{"source": 1, "target": 2, "weight": Infinity}]}`, "", "weight_column: line 1", "finite"},
	{"from,to,weight\na,b,inf", "", "line 2", "finite"},
	{"from,to,weight\na,b,0x10", "", "line 2", "finite"},
	{"from,to\na,b\n,c", "", "line 3", "empty"},
	{"from,to\na,b\n#N/A,c", "", "line 3", "#N/A"},
	{"from,to\n1.23457E+14,c", "", "line 2", "rounded"},
	{"from,to\na,b\n\"c,d\ne,f", "", "line 3", "never closed"},
	{"from,to,weight\n\"a\nz\",b,1\nb,\"a\nz\",2", "", "line 4", "symmetrize"},
	{",a,b,c\na,0,1,0\nb,1,0,0\nd,0,0,0", "", "line 4", "same labels"},
	{"0,1,0,0\n1,0,0,0\n0,0,0,1", "format=adjacency", "line 1", "square"},
	{"0,1,0,0\n0,0,0,0\n0,0,0,1\n0,0,1,0", "", "line 1", "symmetrize"},
	{"0,1\n1,0", "nodes=a", "nodes: ", "2 rows"},
	{",a,b\na,0,1\nb,1,0", "nodes=c,d", "nodes: ", "itself"},
	{"id,lat,lon\na,1,2\nb,,3", "", "drop_unplaced: line 3", "no value"},
	{"id,lat,lon\na,n/a,n/a\nb,1,3", "", "drop_unplaced: line 2", "no value"},
	{"id,lat,lon\na,-118,34", "", "line 2", "swapped"},
	{"id,lat,lon\na,3°W,48°N", "", "line 2", "not a latitude"},
	{"id,lat,lon\na,3°75'N,4°E", "", "line 2", "not a latitude"},
	{"id,lat,lon\na,1,2\na,1,3", "", "id_column: line 3", "line 2"},
	{"poste,commune,lat,lon\n1,a,1,2", "", "id_column: line 1", "id_column=none"},
	{"id,lat,latitude,lon\na,1,2,3", "", "lat_column: line 1", `"lat", "latitude"`},
	{formatstest.Market + "coordinate real\n1 1 0", "", "line 1", "banner"},
	{formatstest.Market + "coordinate real general\n2 3 0", "", "line 2", "square"},
	{formatstest.Market + "coordinate real general\n2 2 2\n1 2 1", "", "line 2", "ends after 1"},
	{formatstest.Market + "coordinate real general\n2 2 0\n1 2 1", "", "line 3", "more entries"},
	{formatstest.Market + "coordinate real general\n2 2 1\n0 1 1", "", "line 3", "counts from 1"},
	{formatstest.Market + "coordinate pattern general\n2 2 1\n2 1 1", "", "line 3", "2 numbers"},
	{formatstest.Market + "coordinate complex general\n2 2 0", "", "weights: line 1", "weights=absolute"},
	{`{"edges": [[1, 2]], "weights": "distance"}`, "weights=absolute", "weights: ", "once"},
	{`{"id": "abc"}`, "knn=3", "knn: ", "sent before"},
	{`{"nodes": [{"id": 1}], "adjacency": [[]]}`, "", "node-link JSON has one list", "node_link_data"},
	{"{\"nodes\": [{\"id\": 1}],\n\"links\": [{\"source\": 1, \"target\": 2}]}", "", "line 2", `"2"`},
	{`{"links": [{"source": 1, "target": 2, "weight": [3]}]}`, "", "weight_column: line 1", "a list"},
	{`{"links": [{"source": 1, "target": 2}]}`, "weight_column=w", "weight_column: ", "no edge has"},
	{"<?xml version=\"1.0\"?>\n<!DOCTYPE graphml [<!ENTITY a \"text\">]><graphml/>", "", "line 2", "never expanded"},
	{fmt.Sprintf(graphML, `<node id="&a;"/>`), "", "line 1", "&a;"},
	{"<graphml>\n<graph><node id=\"a\"/>", "", "line 2", "not valid"},
	{`<?xml version="1.0"?><gexf/>`, "", "the file is XML", "<gexf>"},
	{fmt.Sprintf(graphML, "<node id=\"a\"/>\n<node id=\"a\"/>"), "", "line 2", "line 1"},
	{fmt.Sprintf(graphML, `<node id="a"/></graph><graph>`), "", "line 1", "second graph"},
	{fmt.Sprintf(graphML, `<hyperedge/>`), "", "line 1", "hyperedge"},
	{"graph [\nnode [ id 1 ]", "", "line 1", "never closed"},
	{"graph [\nnode [ id 1 label \"a ] ]", "", "line 2", "never closed"},
	{"graph [ node [ id 1 ]\nedge [ source 1 ] ]", "", "line 2", "target"},
	{"graph [ node [ id 1 label \"a\" ]\nnode [ id 2 label \"a\" ] ]", "id_column=label", "id_column: line 2", `"a"`},
	{"a,b", "fromat=gml", "fromat: ", `"format"`},
	{"a,b", "format=dot", "format: ", "graphml"},
	{"a,b", "knn=0", "knn: ", "1 or more"},
	{"a,b", "header=maybe", "header: ", "true or false"},
	{"a,b", "delimiter=:", "delimiter: ", "semicolon"},
	{"a,b", "encoding=klingon", "encoding: ", "windows-1252"},
}

func TestReadGraphRefuses(t *testing.T) {
	for _, c := range append(refusedExports(), refusedGraphs...) {
		t.Run(c.Text+"?"+c.Options, func(t *testing.T) {
			_, _, err := formatstest.LoadGraph([]byte(c.Text), c.Options, text.Limits{})
			formatstest.CheckRefusal(t, c, err)
		})
	}
}

func TestPositionsAreKept(t *testing.T) {
	for text, want := range map[string]string{
		`{"nodes": [{"id": 1, "pos": [3, 4]}, {"id": 2}], "links": []}`:                    "euclidean [[3 4] []]",
		`graph [ node [ id 1 Longitude 3 Latitude 4 graphics [ x 0 y 0 ] ] ]`:              "haversine [[4 3]]",
		`graph [ node [ id 1 Longitude 3 Latitude 400 ] ]`:                                 "euclidean [[3 400]]",
		`graph [ node [ id 1 pos 3 pos 4 ] ]`:                                              "euclidean [[3 4]]",
		fmt.Sprintf(graphML, `<node id="a"><data><y:Geometry x="3" y="4"/></data></node>`): "euclidean [[3 4]]",
		"id,Lat (S),Lon (deg W)\na,3,4\nb,0°30'N,-0":                                       "haversine [[-3 -4] [0.5 0]]",

		"id;lat;lon\na;48,855;-3,125\nb;-0 30 00;2": "haversine [[48.855 -3.125] [-0.5 2]]",
	} {
		if g, _ := formatstest.MustLoad(t, []byte(text), ""); fmt.Sprint(g.Metric(), " ", g.Coordinates()) != want {
			t.Errorf("%s: got %s %v, want %s", text, g.Metric(), g.Coordinates(), want)
		}
	}
}

// describe writes a graph as "a b c | a-b:2 b-c:1".
func describe(g *graph.Graph) string {
	var names, edges []string
	a := g.Adjacency()
	for i := range g.NumNodes() {
		names = append(names, g.Name(i))
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			if j := int(a.Col[k]); j > i {
				edges = append(edges, fmt.Sprintf("%s-%s:%v", g.Name(i), g.Name(j), a.Val[k]))
			}
		}
	}
	return strings.Join(names, " ") + " | " + strings.Join(edges, " ")
}

func TestFilesThatWereBadlySentAskForAdvice(t *testing.T) {
	for data, want := range map[string]fault.Hint{
		"": fault.HintEmptyFile, "stations.csv": fault.HintFileName, "\x1f\x8b\x08": fault.HintMangledBinary,
	} {
		_, _, err := formatstest.LoadGraph([]byte(data), "", text.Limits{})
		if e := fault.As(err); e == nil || e.Hint != want {
			t.Errorf("%q: got %v, want the hint %v", data, err, want)
		}
	}
}
