package graphfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// The usual headings of an edge list, as table.HeadingKey gives them.
var (
	sourceHeadings = endHeadings("source src from start origin tail u", "1 a")
	targetHeadings = endHeadings("target tgt dst dest destination to end head v", "2 b")

	weightHeadings   = strings.Fields("weight weights edgeweight w")
	strengthHeadings = strings.Fields("value affinity similarity strength")
	distanceHeadings = table.WithEndings("cost distance dist length len traveltime km miles meters metres",
		"m km mi miles meters metres")
	// An edge's number under one of these is not its weight.
	labelHeadings = strings.Fields("id edgeid linkid lineid pipeid fid objectid key type kind label name class " +
		"category layer edge link line branch pipe")
)

// endHeadings names one end of an edge: from, from_node_id, node_from, node1.
func endHeadings(words, numbers string) []string {
	return slices.Concat(table.WithEndings(words, "id node nodeid vertex station stationid sensor bus name"),
		table.Joined("node id vertex station sensor bus", words+" "+numbers))
}

// findEdgeHeader decides whether the first row is a header or an edge.
func (t *graphTable) findEdgeHeader() error {
	header, known := t.FindHeader(t.o.namesEnds)
	top := t.TopRow()
	switch {
	case known && (t.Header || header.Comment != "" || !t.mayBeEdge(header)):
		return t.UseHeader(header)
	case t.Header || t.NoHeader:
		return t.UseFirstRow(t.Header)
	case top.Cells[0] == "": // a data frame, with its index
		return t.UseFirstRow(true)
	case len(t.Head) == 1 && table.IsHeading(top.Cells[0], slices.Concat(table.IDHeadings...), labelHeadings):
		return t.UseFirstRow(true) // with nothing below it
	case len(top.Cells) < 2 || table.IsNumber(top.Cells[0]) || table.IsNumber(top.Cells[1]):
		return t.UseFirstRow(false)
	}
	next := t.Head[min(t.First+1, len(t.Head)-1)].Cells
	if len(top.Cells) > 2 && len(next) > 2 && table.IsNumber(next[2]) && !table.IsDictionary(top.Cells[2]) {
		return t.UseFirstRow(!table.IsValue(top.Cells[2]) && !table.StartsWithDigit(top.Cells[2]) && !t.namesRecur(top))
	}
	switch {
	case t.namesRecur(top):
		return t.UseFirstRow(false)
	case t.StartsWithHeadings():
		return t.UseFirstRow(true)
	case t.First == len(t.Head)-1 || len(top.Cells) > 2 && table.IsDictionary(top.Cells[2]) ||
		alike(top.Cells[0], next[0]):
		return t.UseFirstRow(false)
	case slices.ContainsFunc(t.endPairs(top.Cells, t.Others()), func(p endPair) bool { return p.twins }):
		return t.UseFirstRow(true)
	}
	return text.Ambiguous(top.Line, "header",
		"%q and %q appear in no other row, so they may be headings or the ends of an edge; set header=true or header=false",
		fault.Clip(top.Cells[0]), fault.Clip(top.Cells[1]))
}

// mayBeEdge reports whether a row with the usual headings joins nodes of those names,
// as node1,node2 does above node2,node3.
func (t *graphTable) mayBeEdge(r table.Row) bool {
	if len(r.Cells) < 2 {
		return false
	}
	if rest := r.Cells[2:max(2, table.UsedWidth(r.Cells))]; len(rest) > 0 {
		return table.IsNumber(rest[0]) || table.IsDictionary(rest[0])
	}
	return !table.Every(t.LastSampled(), table.IsValue) && t.namesRecur(r)
}

// alike reports whether two names are of one pattern: single letters, or a stem with a number.
func alike(a, b string) bool {
	stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
	return len(a) == 1 && len(b) == 1 || stem(a) != a && stem(a) == stem(b)
}

// namesRecur reports whether one of a row's first two cells is a node of another edge.
func (t *graphTable) namesRecur(top table.Row) (found bool) {
	t.Walk(top.End, func(cells []string) bool {
		found = !slices.Equal(cells, top.Cells) &&
			slices.ContainsFunc(cells[:min(2, len(cells))], func(cell string) bool {
				return slices.Contains(top.Cells[:2], cell)
			})
		return !found
	})
	return found
}

// weightColumn returns the column of the weights, or -1.
func (t *graphTable) weightColumn(source, target int) (int, error) {
	columns, err := t.Columns(table.NewRole("source", strconv.Itoa(source+1)),
		table.NewRole("target", strconv.Itoa(target+1)), t.o.weightRole())
	if err != nil {
		return 0, err
	}
	weight := columns[2]
	if weight < 0 && t.o.weight != table.None && t.o.weights != graph.Unweighted {
		free := table.Where(t.Others(source, target), func(c int) bool {
			return !t.HasHeading(c, labelHeadings, table.TimeHeadings) && (c > min(source, target) || !t.countsRows(c))
		})
		numeric := table.Where(free, t.HoldsNumbers)
		late := table.Where(free, func(c int) bool {
			return len(numeric) == 0 && (t.mostly(c, table.IsNumber) || t.content(c).Fractions > 0)
		})
		if len(late) > 0 {
			t.Warn("assumed_weights", "Every weight is 1, since the numbers in %s start only further down. If they are "+
				"weights, fill in the others; weight_column=none confirms this reading.", t.ColumnNames(late))
		}
		if len(numeric) > 1 {
			return 0, text.Ambiguous(t.TopLine, "weight_column",
				"%s could each hold the weights; choose with weight_column, or set weight_column=none", t.ColumnNames(numeric))
		}
		if len(numeric) == 1 {
			if weight = numeric[0]; t.Headings != nil {
				t.warnOfGuessedWeights(weight)
			}
		}
	}
	if weight < 0 {
		t.Note("every weight is 1")
		return -1, t.checkNoDistances()
	}
	t.Note("weights from %s", t.ColumnName(weight))
	if t.Headings != nil {
		t.warnIfDistance(t.Headings[weight])
	}
	return weight, nil
}

const takenAsAffinities = "They were taken as affinities, so a larger value ties two nodes more closely. " +
	"If they are distances, set weights=distance; weights=affinity confirms this reading."

func (t *graphTable) warnOfGuessedWeights(c int) {
	meaning := ""
	if t.o.weights == "" {
		meaning = " " + takenAsAffinities
	}
	t.Warn("assumed_weights", "The weights are from %s. Set weight_column to it to confirm this, or to none.%s",
		t.ColumnName(c), meaning)
}

// countsRows reports whether a column holds the edges' own numbers: whole ones that ascend.
func (t *graphTable) countsRows(c int) bool {
	cells := t.column(c)
	return len(cells) > 1 && table.Every(cells, text.AllDigits) && table.Distinct(cells) &&
		slices.IsSortedFunc(cells, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
}

// distanceWords make any heading one of a distance, as in road_km or LineLength.
const distanceWords = "distance dist length km miles meters metres laenge lange entfernung distancia longueur"

// warnIfDistance warns of weights that are taken as affinities against their heading.
func (f *file) warnIfDistance(heading string) {
	isDistance := table.IsHeading(heading, distanceHeadings) || wordIndex(heading, distanceWords) >= 0 &&
		wordIndex(heading, "inverse inv weight affinity similarity") < 0
	f.weightsJudged = isDistance || table.IsHeading(heading, []string{"affinity", "similarity", "strength"})
	if f.o.weights == "" && isDistance {
		f.Warn("distance_as_affinity", "%q was taken as an affinity, so a larger value ties two nodes more closely. "+
			"If it is a distance, set weights=distance; weights=affinity confirms this reading.", fault.Clip(heading))
	}
}

// checkNoDistances refuses weights=distance for edges that have no numbers.
func (f *file) checkNoDistances() error {
	if f.o.weights == graph.Distance && f.o.weight != table.None {
		return text.InvalidAt(1, "weight_column",
			"weights=distance, but no distances were found; name their column or attribute with weight_column")
	}
	return nil
}
