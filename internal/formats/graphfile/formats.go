// Package graphfile reads a graph in any format into a graph.Spec, which graph.Build validates, so that
// one graph has one id however it arrives.
package graphfile

import (
	"regexp"
	"slices"

	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// format is a way to write a graph in a file. It has a signature (matches, decode and memory), or else it is
// a kind of table (decodeTable), which guessFormat tells from the others by its content.
type format struct {
	name        string                // the value of the format option
	options     []string              // those that apply, beside commonOptions
	matches     func(*text.File) bool // tests the first bytes
	decode      func(*file) (*graph.Spec, error)
	memory      func(*text.Census) float64 // bounds the bytes that decode takes, beside copies of the file
	decodeTable func(*graphTable) (*graph.Spec, error)
}

// formats is the table of formats. Of those that match a file the last wins, so a dialect of JSON comes after json.
var formats = []format{
	{name: formatEdges, decodeTable: (*graphTable).readEdges,
		options: tableOptions("source_column", "target_column", "weight_column")},
	{name: formatAdjacency, decodeTable: (*graphTable).readAdjacency, options: tableOptions()},
	{name: formatStations, decodeTable: (*graphTable).readStations,
		options: tableOptions(slices.Concat(nodeOptions, dropOptions,
			[]string{"z_column", "position_column", "axis_order"})...)},
	{name: "matrix_market", matches: startsWith(matrixMarketStart), decode: (*file).readMatrixMarket,
		memory: marketMemory, options: []string{"nodes"}},
	{name: "json", matches: jsonwalk.IsJSON, decode: (*file).readJSON,
		memory: bytesPerCell(150), options: []string{"nodes"}},
	{name: "node_link", matches: isNodeLink, decode: (*file).readNodeLink,
		memory: networkMemory, options: networkOptions},
	{name: "geojson", matches: isGeoJSON, decode: (*file).readGeoJSON,
		memory: bytesPerCell(100), options: append([]string{"id_column", "name_column", "nodes"}, dropOptions...)},
	{name: "epanet", matches: startsWith(epanetStart), decode: (*file).readEPANET,
		memory: networkMemory, options: []string{"weight_column"}},
	{name: "matpower", matches: isMATPOWER, decode: (*file).readMATPOWER,
		memory: networkMemory, options: []string{"weight_column", "id_column"}},
	{name: "graphml", matches: startsWith(xmlStart), decode: (*file).readGraphML,
		memory: networkMemory, options: networkOptions},
	{name: "gml", matches: startsWith(gmlStart), decode: (*file).readGML,
		memory: networkMemory, options: networkOptions},
}

var (
	commonOptions  = []string{"format", "encoding", "knn", "metric", "weights", "symmetrize"}
	nodeOptions    = []string{"id_column", "name_column", "lat_column", "lon_column", "x_column", "y_column"}
	dropOptions    = []string{"drop_nodes", "drop_unplaced"}
	networkOptions = append([]string{"weight_column"}, nodeOptions...)
	networkMemory  = bytesPerCell(300)
)

func tableOptions(own ...string) []string {
	return slices.Concat(own, table.OptionNames, []string{"nodes"})
}

func startsWith(pattern *regexp.Regexp) func(*text.File) bool {
	return func(f *text.File) bool { return pattern.Match(f.Start()) }
}

func bytesPerCell(n float64) func(*text.Census) float64 {
	return func(c *text.Census) float64 { return n * c.Cells }
}

func formatNamed(name string) *format {
	if i := slices.IndexFunc(formats, func(f format) bool { return f.name == name }); i >= 0 {
		return &formats[i]
	}
	return nil
}

// recognise returns the format whose signature a file has, or nil for a table.
func recognise(f *text.File) *format {
	if table.IsBinary(f) {
		return nil
	}
	for _, format := range slices.Backward(formats) {
		if format.matches != nil && format.matches(f) {
			return &format
		}
	}
	return nil
}

// Memory bounds the bytes that reading a file takes, beside copies of the file.
func Memory(c *text.Census) float64 {
	if format := recognise(c.Head); format != nil {
		return format.memory(c) + declaredNodesMemory(c)
	}
	return table.Memory(c) + declaredNodesMemory(c)
}
