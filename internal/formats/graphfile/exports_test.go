package graphfile_test

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
)

// export returns a file with the shape of a real export. Its names and values are invented.
func export(name string) string { return string(testkit.Must(os.ReadFile("testdata/exports/" + name))) }

// restyled writes the clean stations under another header, each row by a format of its name, latitude,
// longitude and number.
func restyled(header, format, end string) string {
	for i, row := range strings.Fields(export("stations.csv"))[1:] {
		cells := strings.Split(row, ",")
		header += fmt.Sprintf(format+"%.0[1]s", cells[0], cells[1], cells[2], i)
	}
	return strings.TrimSuffix(header, ",") + end
}

// sameStations hold the graph of stations.csv.
func sameStations() []formatstest.Reads {
	const features = `{"type": "FeatureCollection", "features": [`
	const point = `{"type": "Point", "coordinates": [%[3]s, %[2]s, 9]}`
	return []formatstest.Reads{
		{Text: export("position_in_one_cell.csv")},
		{Text: export("position_wkt.csv")},
		{Text: export("stations.geojson")},
		{Text: export("blank_position.csv"), Options: "drop_unplaced=true", Warnings: "skipped_rows"},
		{Text: export("station_at_zero.csv"), Options: "drop_nodes=Moss"},
		{Text: export("degrees_as_xy.csv"), Options: "metric=haversine"},
		{Text: export("degrees_and_height.csv"), Options: "metric=haversine"},
		{Text: export("empty_location.csv"), Options: "metric=haversine"},
		{Text: export("stations.csv") + "EOF\n", Options: "drop_unplaced=true", Warnings: "skipped_rows"},
		// Points in one cell.
		{Text: restyled("", "%[1]s;%[2]s,%[3]s\n", "")},
		{Text: restyled("My stations\nwhere,name,type\n", "\"(%[2]s, %[3]s)\",%[1]s,rain\n", "")},
		{Text: restyled("id\tlocation\n", "%[1]s\t%[2]s %[3]s\n", "")},
		{Text: restyled("name,location\n", "%[1]s,\"%[2]s°N, %[3]s°E\"\n", "")},
		{Text: restyled("name,coords\n", "%[1]s,%[3]s E %[2]s N\n", "")},
		{Text: restyled("id;Position (lon, lat)\n", "%[1]s;%[3]s, %[2]s\n", "")},
		{Text: restyled("id;at\n", "%[1]s;[%[3]s, %[2]s]\n", ""), Options: "axis_order=lon_lat"},
		{Text: restyled("WKT,fid,name\n", "SRID=4326;Point Z (%[3]s %[2]s 7),%[4]d,%[1]s\n", ""), Options: "delimiter=comma"},
		{Text: restyled("Geo Point;Geo Shape;nom\n", "%[2]s, %[3]s;"+point+";%[1]s\n", "")},
		{Text: strings.Replace(restyled("id;at\n", "%[1]s;%[2]s, %[3]s\n", ""), "60.7544, 10.6888",
			"POINT (10.6888 60.7544)", 1)},
		{Text: restyled("id,lat,lon,geom\n", "%[1]s,,,POINT(%[3]s %[2]s)\n", "")},
		{Text: export("position_wkt.csv") + "Moss,POINT EMPTY\n", Options: "drop_unplaced=1", Warnings: "skipped_rows"},
		// Other headings.
		{Text: restyled("Stationsname;Geo. Laenge [Grad];Geo. Breite [Grad]\n", "%[1]s;%[3]s;%[2]s\n", "")},
		{Text: restyled("SiteCode,SiteLatitude,SiteLongitude,lat_source\n", "%[1]s,%[2]s,%[3]s,gps\n", "")},
		{Text: restyled("site_no\tlat_va\tlong_va\tdec_lat_va\tdec_long_va\n15s\t16s\t16s\t16n\t16n\n",
			"%[1]s\t604516\t0104120\t%[2]s\t%[3]s\n", ""), Warnings: "skipped_rows"},
		{Text: restyled("site,station_name,lat,lon\n", "roadside,%[1]s,%[2]s,%[3]s\n", "")},
		{Text: restyled("id,code,lat,lon\n", ",%[1]s,%[2]s,%[3]s\n", "")},
		{Text: restyled("network,gauge,lat,lon,since\n", "NO,%[1]s,%[2]s,%[3]s,2001-01-1%[4]d\n", "")},
		{Text: restyled("id,from,to,lat,lon\n", "%[1]s,2001-01-01,2020-12-31,%[2]s,%[3]s\n", "")},
		{Text: restyled("name,POINT_X,POINT_Y\n", "%[1]s,%[3]s,%[2]s\n", ""), Options: "metric=haversine"},
		// Fixed widths.
		{Text: restyled("Station list\nLAT = degrees north\n\nID       STATION NAME         LAT      LON\n\n",
			"%-8[1]s %-7[1]s BY THE SEA   %-8[2]s %[3]s\n", "")},
		{Text: restyled("", "%-8[1]s %8[2]s %9[3]s  %[1]s Upper Weir, NY\n", ""),
			Options: "lat_column=2&lon_column=3"},
		{Text: restyled("id       height  lat      lon      note\n======== ======  ======== ======== ====\n",
			"%-8[1]s         %-8[2]s %-8[3]s a b\n", "")},
		// GeoJSON.
		{Text: restyled(`{"features": [`, `{"id": "%[1]s", "properties": {"name": "x"}, "geometry": `+point+"},", "]}")},
		{Text: restyled(features, `{"id": %[4]d, "geometry": `+point+`, "properties": {"tags": [], "NAME": "%[1]s"}},`,
			`,{"id": 12, "geometry": null}]}`), Options: "drop_unplaced=true", Warnings: "skipped_rows"},
		{Text: restyled(features, `{"properties": {"a": "%[1]s", "b": "%[1]s!"}, "geometry": `+
			`{"coordinates": [[%[3]s, %[2]s]], "type": "MultiPoint"}},`, "]}"), Options: "id_column=a"},
		{Text: restyled(`{"fields": [], "features": [`,
			`{"attributes": {"OBJECTID": %[4]d, "station": "%[1]s"}, "geometry": {"x": %[3]s, "y": %[2]s}},`, "]}")},
	}
}

func TestExportsOfTheSameStationsHaveOneID(t *testing.T) {
	want, _ := formatstest.MustLoad(t, []byte(export("stations.csv")), "")
	if want.NumNodes() != 12 || want.NumEdges() != 43 {
		t.Fatalf("the clean stations are %s", describe(want))
	}
	for _, c := range sameStations() {
		g, source, err := formatstest.LoadGraph([]byte(c.Text), c.Options, text.Limits{})
		if err != nil {
			t.Errorf("%.120q: %v", c.Text, err)
		} else if g.ID() != want.ID() || !reflect.DeepEqual(g.Coordinates(), want.Coordinates()) ||
			formatstest.Codes(source.Warnings) != c.Warnings {
			t.Errorf("%.120q: got %.60s, with %v\n%s", c.Text, describe(g), source.Warnings, source.Report.Description)
		}
	}
}

func TestAgencyListsKeepTheirIdsAndDisplayNames(t *testing.T) {
	clean, _ := formatstest.MustLoad(t, []byte(export("stations.csv")), "")
	for name, want := range map[string]string{"sites.rdb": "09000008 Iris BROOK", "fixed_width.txt": "00009 Iris am See"} {
		g, _ := formatstest.MustLoad(t, []byte(export(name)), "")
		if got := g.Name(8) + " " + g.DisplayNames()[8]; got != want || !reflect.DeepEqual(g.Edges(), clean.Edges()) {
			t.Errorf("%s: got %s, in %s", name, got, describe(g))
		}
		if bare, _ := formatstest.MustLoad(t, []byte(export(name)), "name_column=none"); bare.HasDisplayNames() ||
			bare.ID() != g.ID() {
			t.Errorf("%s: without display names it is %s, with %q", name, bare.ID(), bare.DisplayNames())
		}
	}
}

// distanceList writes the matrix of distances as a list without a header, of the pairs below a distance.
func distanceList(below string) (list string) {
	rows := strings.Fields(export("distance_matrix.csv"))
	for i, row := range rows[1:] {
		cells := strings.Split(row, ",")
		for j, d := range cells[1 : i+1] {
			if len(d) < len(below) || d < below {
				list += fmt.Sprintf("%s,%s,%s\n", cells[0], strings.Split(rows[0], ",")[j+1], d)
			}
		}
	}
	return list
}

func TestImplausibleGraphsAreWarnedOfAndTheNamedOptionMendsThem(t *testing.T) {
	const undeclared = "assumed_weights distance_as_affinity"
	inThousands := regexp.MustCompile(`(\d+)\.(\d)`).ReplaceAllString(export("distance_matrix.csv"), "$1${2}e-4")
	for _, c := range []struct{ text, options, warnings, part, mend string }{
		{export("distance_matrix.csv"), "", "distance_as_affinity", "weights=distance", "weights=distance"},
		{inThousands, "", "distance_as_affinity", "weights=distance", "weights=distance"},
		{distanceList("99.9"), "", "distance_as_affinity", "weights=distance", "weights=distance"},
		{"from,to,weight\n" + distanceList("45.0"), "", "distance_as_affinity", "weights=affinity", "weights=affinity"},
		{"1,2,310.6\n2,3,330.9\n3,4,88\n", "", undeclared, "weights=distance", "weights=distance"},
		{"a b 1200\nb c 450\nc d 3100\n", "", undeclared, "weights=distance", "weights=distance"},
		{"a b 1.2\nb c 0.4\nc d 3.1\n", "", "assumed_weights", "weights=distance", "weights=distance"},
		{"a b .2\nb a .2\nb c .4\nc b .4\nc d .1\nd c .1\nd a .3\na d .3\n", "", "assumed_weights", "", "weights=distance"},
		{"a,b,3\nb,c,12\nc,d,7\na,d,25\n", "", "assumed_weights", "weights=affinity", "weights=affinity"},
		{"from,to,d\na,b,1.2\nb,c,0.4\nc,d,3.1\n", "", "assumed_weights", "weights=distance",
			"weights=distance&weight_column=d"},
		{"from,to,d\na,b,1.2\nb,c,0.4\nc,d,3.1\n", "weight_column=d", "assumed_weights", "", "weights=distance"},
		{"a,a,0\nb,b,0\nc,c,0\na,b,1\nb,c,2\na,c,2\n", "", "self_loops distance_as_affinity", "to itself", ""},
		{"from,to,road_km\na,b,3\n", "", "assumed_weights distance_as_affinity", "weights=distance", ""},
		{export("distance_zero.csv"), "weights=distance", "zero_distances", "no edge (1 pair", ""},
		{",a,b,c,d\na,0,0,5,\nb,0,0,5,\nc,5,5,0,1\nd,,,1,0", "weights=distance", "zero_distances", "(1 pair", ""},
		{`{"adjacency": [[0, 0, 5], [0, 0, 5], [5, 5, 0]]}`, "weights=distance", "zero_distances", "(1 pair", ""},
		{"a,b,0\nb,c,5\na,c,5", "weights=distance", "zero_distances", "weight 1 (1 pair", ""},
		{export("station_at_zero.csv"), "", "far_node", `: "Moss".`, "drop_nodes=Moss"},
		{export("station_at_zero.csv") + "Nut,0,0\n", "", "far_node", `"Moss", "Nut".`, "drop_nodes=Moss,Nut"},
		{export("stations.csv") + "Moss,60.5,-11\n", "", "far_node", "drop_nodes", "drop_nodes=Moss"},
		{export("stations.csv") + "Moss,11,60.5\n", "", "far_node", `"Moss"`, "drop_nodes=Moss"},
		{restyled("id,x,y\n", "%[1]s,5%[3]se3,6%[2]se4\n", "Moss,0,0"), "", "far_node", `"Moss"`, "drop_nodes=Moss"},
		{export("degrees_as_xy.csv"), "", "degrees_as_flat", "metric=haversine", "metric=haversine"},
		{"id,x,y\na,-0.1869,4.6037\nb,-1.6244,3.6885\nc,0.4713,-1.4008\nd,2.0166,0.5521\n", "knn=2", "degrees_as_flat",
			"metric=haversine", "metric=haversine"},
		{"id,x,y\na,-17.4677,14.7167\nb,3.3792,6.5244\nc,36.8219,-1.2921\nd,18.4241,-33.9249\n", "knn=2", "degrees_as_flat",
			"metric=haversine", "metric=haversine"},
		{export("empty_location.csv"), "", "degrees_as_flat", "metric=euclidean", "metric=euclidean"},
		{restyled("id,x,y\n", "%[1]s,%[2]s,-1%[3]s\n", ""), "", "degrees_as_flat", "lat_column", "lat_column=x&lon_column=y"},
		{export("degrees_and_height.csv"), "", "degrees_as_flat height_as_coordinate", "z_column=none", "metric=haversine"},
		{export("degrees_and_height.csv"), "metric=euclidean", "height_as_coordinate", "z_column=none", "z_column=none"},
		{"a,x1\nb,x2\nc,x3\nd,x1\n", "header=false", "disjoint_ends", "source_column", "source_column=1"},
	} {
		_, source := formatstest.MustLoad(t, []byte(c.text), c.options)
		if formatstest.Codes(source.Warnings) != c.warnings || !strings.Contains(fmt.Sprint(source.Warnings), c.part) {
			t.Errorf("%.60q: got %v, want %s with %q", c.text, source.Warnings, c.warnings, c.part)
		}
		if _, source = formatstest.MustLoad(t, []byte(c.text), c.options+"&"+c.mend); c.mend != "" && source.Warnings != nil {
			t.Errorf("%.60q with %s: got %v", c.text, c.mend, source.Warnings)
		}
	}
}

func TestPlausibleGraphsAreNotWarnedOf(t *testing.T) {
	texts := []string{
		restyled("id,x,y,z\n", "%[1]s,5%[3]se3,6%[2]se3,%[4]d0\n", ""),                // projected, with heights
		"id,x,y\n1,21.5,23\n2,24.5,20\n3,19.5,19\n4,0.5,1\n5,39,30\n6,3,28\n7,12,2\n", // a floor plan
		"hub,a\nhub,b\nhub,c\nhub,d\n",
		"from,to,weight\na,b,3\nb,c,12\nc,d,7\na,d,25\n", // counts
		"a,b,1\nb,c,1\nc,d,1\n",
		"x,y\n0.1234,0.9\n0.5,0.5678\n0.8,0.1\n0.3,0.2\n0.1,0.5\n0.9,0.8\n0.6,0.3\n", // the unit square
	}
	for seed := range 20 {
		g, source := formatstest.MustLoad(t,
			fmt.Appendf(nil, `{"generate": {"kind": "sensor", "num_nodes": %d, "seed": %d}}`, 7+3*seed, seed), "")
		edges, stations := "", "x,y\n"
		for _, e := range g.Edges() {
			edges += fmt.Sprintln(e.From, e.To, e.Weight)
		}
		for _, p := range g.Coordinates() {
			stations += fmt.Sprintf("%v,%v\n", 50*p[0], 50*p[1])
		}
		if texts = append(texts, edges, stations); source.Warnings != nil {
			t.Error(source.Warnings)
		}
	}
	for _, content := range texts {
		if _, source := formatstest.MustLoad(t, []byte(content), ""); source.Warnings != nil {
			t.Errorf("%.60q: got %v", content, source.Warnings)
		}
	}
}

const (
	waterNetwork = "; exported\n[title]\n[x] a title\n[PIPES]\n1 R \"J 1\" 100 12 ; main\n" +
		"2\t\"J 1\"\tJ2\t300\t8\t100\t0\tClosed\n" +
		"[JUNCTIONS]\n\"J 1\" 1\nJ2 1\n[RESERVOIRS]\nR 9\n[TANKS]\nT 1\n[PUMPS]\n9 J2 T HEAD 1\n[VALVES]\n8 T R 12 PRV\n" +
		"[COORDINATES]\nR 1 2\nT 3 4\n[VERTICES]\n1 5 5\n[END]\n[PIPES]\n7 R J2"
	powerGrid = "%% a case\nfunction mpc = c\n%{\nmpc.bus = [9 1];\n%}\nmpc.bus = [ % it's here\n" +
		"10, 3; 20 1\n30 1\n% 35 1\n40 4];\n" +
		"mpc.branch = [\n10 20 1 2 0 0 0 0 0 0 1;\n20 10 1 2 0 0 0 0 0 0 1\n20 30 1 ...\n 4 0 0 0 0 0 0 1.0;\n" +
		"10 30 1 2 0 0 0 0 0 0 0;\n30 40 1 2 0 0 0 0 0 0 1;\n];\nmpc.bus_name = {\n'Oak 5%';\n'O''Hara';\n'c';\n'd';\n};\n"
)

func readableExports() []formatstest.Reads {
	const path, path3 = "a b c d | a-b:1 b-c:1 c-d:1", "1 2 3 | 1-2:1 2-3:1"
	return []formatstest.Reads{
		{export("network.inp"), "", "J1 J2 J3 | J1-J2:1 J2-J3:1", ""},
		{export("case.m"), "", path3, ""},
		{waterNetwork, "", "J 1 J2 R T | J 1-J2:1 J 1-R:1 J2-T:1 R-T:1", ""},
		{waterNetwork, "weight_column=diameter", "J 1 J2 R T | J 1-J2:8 J 1-R:12 J2-T:1 R-T:1", "missing_weights"},
		{"[OPTIONS]\n[JUNCTIONS]\na 1\n[OUTFALLS]\nb 1\n[CONDUITS]\nc a b 400", "", "a b | a-b:1", ""},
		{powerGrid, "", "10 20 30 40 | 10-20:1 20-30:1", ""},
		{powerGrid, "weight_column=reactance", "10 20 30 40 | 10-20:2 20-30:4", ""},
		{export("case.m") + "mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 2;", "", path3, ""},
		{export("case.m") + "mpc.branch(2, BR_STATUS) = 0;", "", path3, "ignored_code"},
		{strings.ReplaceAll(export("case.m"), "mpc.", ""), "", path3, ""},
		// The edges' own ids are no end, and no weight.
		{"line,bus0,bus1\n0,1,2\n1,2,3", "", path3, ""},
		{"name,bus0,bus1,type,num_parallel\nL1,a,b,Al,\nL2,b,c,Al,\nL3,c,d,Cu,", "", path, ""},
		{"line,bus0,bus1\n-,-,[no]\n0,1,2\n1,2,3\n2,3,2", "", path3, "skipped_rows"},
		{"fbus,tbus,r,x\n1,2,0.1,0.2\n2,3,0.1,0.3", "weight_column=none", path3, ""},
		{"pipe,from_junction,to_junction,material\n7,a,b,x\n8,b,c,x\n9,c,d,y", "", path, ""},
		{"Leitung;Anfang;Ende\nL1;a;b\nL2;b;c\nL3;c;d", "header=true", path, ""},
		{"id,left,right\n1,a,b\n2,b,c\n3,c,d", "", path, ""},
		{"e1,a,b\ne2,b,c\ne3,c,d", "", path, ""},
		{"1 11 12\n2 12 13\n3 13 14\n4 14 11", "", "11 12 13 14 | 11-12:1 11-14:1 12-13:1 13-14:1", ""},
		{"n,from,to\n1,a,b\n2,b,c\n3,c,d", "", path, ""},
		{"child,parent,n\n2,1,1\n3,1,2\n4,2,1", "", "1 2 3 4 | 1-2:1 1-3:2 2-4:1", "assumed_weights"},
		{"a,b,2024-01-01\nb,c,2024-01-02\nc,d,2024-01-02", "", path, ""},
		{"\"(0.5, 1.5)\",\"(2.5, 1.5)\"\n\"(2.5, 1.5)\",\"(3.5, 0.5)\"", "",
			"(0.5, 1.5) (2.5, 1.5) (3.5, 0.5) | (0.5, 1.5)-(2.5, 1.5):1 (2.5, 1.5)-(3.5, 0.5):1", ""},
		// These positions could be read as dates with an hour.
		{"id;at\na;48.11, 10.12\nb;48.12, 11.05\nc;48.10, 12.11\n", "weights=unweighted&knn=1", "a b c | a-b:1 b-c:1", ""},
		// Values outweigh the usual headings.
		{"start,end,site_a,site_b\n2020-01-01,2021-01-01,a,b\n2020-01-02,2021-01-01,b,c\n2020-01-03,2021-01-02,c,d",
			"", path, ""},
		{"u,v,left,right\n1.5,2.5,a,b\n0.5,3.5,b,c\n0.7,0.1,c,d", "weight_column=none", path, ""},
		{"u,v,left,right\n1.5,2.5,a,b\n2.5,3.5,b,c\n3.5,1.5,c,a", "format=edges",
			"1.5 2.5 3.5 | 1.5-2.5:1 1.5-3.5:1 2.5-3.5:1", ""},
		{"source,target,cap\n" + strings.Repeat("a,b,\nb,c,\n", 50) + "c,d,2.5", "", path, "assumed_weights"},
		// Names that are floats.
		{`graph [ node [ id 0 label "2.0" ] node [ id 1 label 3.0 ] edge [ source 0 target 1.0 ] ]`, "",
			"2.0 3 | 2.0-3:1", ""},
		{`{"nodes": [{"id": 1.5}, {"id": 2.0}, {"id": [0.5, 1]}], "links": [{"source": 1.5, "target": 2}]}`, "",
			"1.5 2 (0.5, 1) | 1.5-2:1", ""},
	}
}

func TestLinesOfAGridJoinTheirBuses(t *testing.T) {
	g, source := formatstest.MustLoad(t, []byte(export("lines_bus0_bus1.csv")), "")
	if !strings.HasSuffix(describe(g), "110-111:1 111-112:1") || g.NumNodes() != 12 || g.NumEdges() != 11 ||
		source.Warnings != nil {
		t.Errorf("got %s, with %v", describe(g), source.Warnings)
	}
}

func TestNetworksKeepTheirPositionsAndDisplayNames(t *testing.T) {
	for content, want := range map[string]string{
		waterNetwork: "[[] [] [1 2] [3 4]] []",
		powerGrid:    "[] [Oak 5% O'Hara c d]",
		`graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] ]`: "[] [a a]",
		`graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] ]`: "[] []",
		"id,geometry\na,POINT (500000 6700000)\nb,POINT (1 2)":      "[[500000 6.7e+06] [1 2]] []",
		"id;at\na;-118.3, 34.1\nb;-118.2, 34.2":                     "[[34.1 -118.3] [34.2 -118.2]] []",
	} {
		if g, _ := formatstest.MustLoad(t, []byte(content), ""); fmt.Sprint(g.Coordinates(), g.DisplayNames()) != want {
			t.Errorf("%.60q: got %v %q, want %s", content, g.Coordinates(), g.DisplayNames(), want)
		}
	}
}

func refusedExports() []formatstest.Refusal {
	const readings, is = "the file looks like readings", "the file is "
	feature := func(geometry string) string { return `{"features": [{"geometry": ` + geometry + "}]}" }
	return []formatstest.Refusal{
		{export("blank_position.csv"), "", "drop_unplaced: line 14", "drop_unplaced=true"},
		{export("stations.csv") + "(12 rows)", "", "drop_unplaced: line 14", "drop_unplaced=true"},
		{export("stations.csv") + "60.1,10.2", "", "drop_unplaced: line 14", ""},
		{"id,geometry", "", "line 1", "no rows"},
		{"a,b,c,d\n1.5,2.5,3,4.5\n2,3,4.5,5.5", "", "format: line 1", readings},
		{"station,MESS_DATUM,value\na,2025030100,1.5\nb,2025030100,2.5", "", readings, "snapshots"},
		{export("stations.csv") + "Moss,-999,-999", "", "line 14", "drop_nodes"},
		{export("stations.csv"), "drop_nodes=Moss", "drop_nodes: ", `"Moss"`},
		{export("position_wkt.csv") + `Moss,"LINESTRING (1 2, 3 4)"`, "", "position_column: line 14", "not a point"},
		{restyled("id;at\n", "%[1]s;[%[3]s, %[2]s]\n", ""), "", "axis_order: line 1", "axis_order=lon_lat"},
		{restyled("", "%-8[1]s %8[2]s %9[3]s  %[1]s %.[4]*[1]s\n", ""), "", "lat_column: ", "lat_column=2 and lon_column=3"},
		{restyled("poste,a,b,h\n", "%[1]s,-1%[3]s,%[2]s,1\n", ""), "", "format: ", "lon_column=2 and lat_column=3"},
		{export("readings.csv"), "", readings, "snapshots"},
		{"when,who,what\n2024-01-01 06:00,a,1.5\n2024-01-01 06:00,b,2\n2024-01-01 07:00,a,2\n2024-01-01 07:00,b,1",
			"", readings, ""},
		{"a,01.02.2024,1\nb,01.02.2024,2\na,02.02.2024,3\nb,02.02.2024,5", "", readings, ""},
		{"station,00:00,01:00,02:00\na,1,2,3\nb,1,2,3", "", readings, ""},
		{"date,a,b,c\n20240101,1,2,3\n20240102,1,2,3\n20240103,1,2,3", "", readings, ""},
		{"hour,s0,s1\n1,3,4\n2,4,3\n3,3,5\n4,5,4", "", readings, ""},
		{"s0,s1,s2,s3\n3,4,3,4\n4,3,5,5\n3,5,4,4\n5,5,4,3\n4,4,3,3\n3,3,5,5", "", "format: ", "snapshots"},
		{feature(`{"type": "LineString", "coordinates": [[1, 2], [3, 4]]}`), "", "features[0].geometry: ", "edge list"},
		{feature(`{"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}`), "", "features[0].geometry: ", "only points"},
		{`{"features": [{"id": "a", "geometry": {"coordinates": [1, 2]}}, {"id": "b"}]}`, "", "drop_unplaced: feature 2", ""},
		{`{"type": "FeatureCollection", "features": []}`, "", "the GeoJSON has no features", ""},
		{"[JUNCTIONS]\na\n[PIPES]\n1 a b", "", "line 4", `"b"`},
		{"[JUNCTIONS]\na\n[PIPES]\n1 a", "", "line 4", "two nodes"},
		{"[TITLE]\nx\n[JUNCTIONS]\na", "", "the EPANET file has no pipes", ""},
		{strings.TrimSuffix(export("case.m"), "];\n"), "", "line 9", "never closed"},
		{"function mpc = c\nmpc = loadcase('case9');", "", "the file is MATLAB code", "savecase"},
		{strings.Replace(export("case.m"), "2\t3\t", "2\tn\t", 1), "", "line 11", "savecase"},
		{export("matrix.pkl"), "", is + "a Python pickle", "numpy.savetxt"},
		{"\x80\x04\x95\x05\x00", "", is + "a Python pickle", "never opened"},
		{"]q\x00(K\x01e.", "", is + "a Python pickle", ""},
		{"cnumpy.core.multiarray\n_reconstruct\np0\n", "", is + "a Python pickle", ""},
		{"MATLAB 7.3 MAT-file", "", is + "a MATLAB MAT-file", "writematrix"},
		{"\x93NUMPY\x01", "", is + "a NumPy array", "savetxt"},
		{"\x89HDF\r\n", "", is + "an HDF5", "CSV"},
		{"CDF\x01\x00", "", is + "a NetCDF", "xarray"},
		{"\x00\x00\x27\x0a\x00\x00", "", is + "a shapefile", "GeoJSON"},
	}
}

func TestColumnsThatStartInTheLastRowOfALargeFileAreNoticed(t *testing.T) {
	late := func(header, row, last string) []byte {
		file := []byte(header)
		for i := range 40_000 {
			file = fmt.Appendf(file, row, i)
		}
		return append(file, last...)
	}
	_, _, err := formatstest.LoadGraph(late("id,x,y,z\n", "s%[1]d,%[1]d,0,\n", "t,0,1,2"), "", text.Limits{})
	formatstest.CheckRefusal(t, formatstest.Refusal{Start: "z_column: line 2", Part: "z_column=none"}, err)

	_, source := formatstest.MustLoad(t, late("from,to,cap\n", "%[1]d,1%[1]d,unknown\n", "1,2,2.5\n"), "")
	if !source.Warnings.Has("assumed_weights") {
		t.Errorf("late weights gave %v", source.Warnings)
	}

	points := late("id,geometry\n", "station %d,\n", "a,POINT (1 2)\nb,POINT (2 3)")
	if g, _ := formatstest.MustLoad(t, points, "drop_unplaced=true&knn=1"); g.NumNodes() != 2 || g.NumEdges() != 1 {
		t.Errorf("got %s", describe(g))
	}
}
