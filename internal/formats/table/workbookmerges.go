package table

import (
	"encoding/xml"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"graphpsd/internal/formats/text"
)

// merge is a cell that spans several rows of one column. Only its first row holds the value. pandas writes the outer
// levels of an index so, and people the date of a day's rows.
type merge struct{ column, first, last int } // the column counts from 0, and the rows from 1

// workbookIndex is what the check of a workbook's XML learns on its way. The library would tell the merged cells only
// by holding a whole sheet as structs.
type workbookIndex struct {
	needed map[string]bool    // the parts that cells refer to
	ids    map[string]string  // of the sheets' relationships, by sheet
	parts  map[string]string  // by relationship
	merges map[string][]merge // by part
}

func newWorkbookIndex() *workbookIndex {
	return &workbookIndex{map[string]bool{}, map[string]string{}, map[string]string{}, map[string][]merge{}}
}

// note takes in an element of a part, which is named without its folder.
func (x *workbookIndex) note(part string, isSheet bool, e xml.StartElement) {
	switch name := e.Name.Local; {
	case isSheet && name == "c":
		if text.XMLAttribute(e, "t") == "s" {
			x.needed["sharedstrings.xml"] = true
		}
		if style := text.XMLAttribute(e, "s"); style != "" && style != "0" {
			x.needed["styles.xml"] = true
		}
	case isSheet && name == "mergeCell":
		top, bottom, _ := strings.Cut(text.XMLAttribute(e, "ref"), ":")
		left, first, errTop := excelize.CellNameToCoordinates(top)
		right, last, errBottom := excelize.CellNameToCoordinates(bottom)
		if errTop == nil && errBottom == nil && left == right {
			x.merges[part] = append(x.merges[part], merge{left - 1, first, last})
		}
	case part == "workbook.xml" && name == "sheet":
		x.ids[text.XMLAttribute(e, "name")] = text.XMLAttribute(e, "id")
	case part == "workbook.xml.rels" && name == "Relationship":
		x.parts[text.XMLAttribute(e, "Id")] = path.Base(text.XMLAttribute(e, "Target"))
	}
}

// unmerger returns the function that gives each of a sheet's rows, in order, the values of its merged cells. Those that
// start in the first row are headings, and are left alone.
func (x *workbookIndex) unmerger(sheet string) func(line int, cells []string) []string {
	merges := x.merges[x.parts[x.ids[sheet]]]
	slices.SortFunc(merges, func(a, b merge) int { return a.first - b.first })
	type span struct {
		value string
		last  int
	}
	open, started := map[int]span{}, false // by column
	return func(line int, cells []string) []string {
		if UsedWidth(cells) == 0 {
			return cells
		}
		for ; len(merges) > 0 && merges[0].first <= line; merges = merges[1:] {
			if m := merges[0]; started && m.first == line && m.column < len(cells) {
				open[m.column] = span{cells[m.column], m.last}
			}
		}
		started = true
		for column, s := range open {
			if line > s.last {
				delete(open, column)
				continue
			}
			cells = append(cells, make([]string, max(0, column+1-len(cells)))...)
			cells[column] = s.value
		}
		return cells
	}
}
