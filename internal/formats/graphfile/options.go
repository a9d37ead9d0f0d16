package graphfile

import (
	"graphpsd/internal/formats/option"
	"graphpsd/internal/formats/table"
)

// Options say how to read a graph's file. The zero value leaves it to the content.
type Options struct {
	table.Options
	given                       []string // the options' names
	format                      string
	nodes                       []string
	knn                         int
	metric, weights, symmetrize string

	source, target, weight, id, name, lat, lon, x, y, z, position string // columns, or attributes

	axisOrder    string
	dropNodes    []string
	dropUnplaced bool
	onlyStations bool // a table can be nothing else
	placesNodes  bool // a station without a position leaves its node without one
}

func (o *Options) setters() option.Setters {
	var names []string
	for _, format := range formats {
		names = append(names, format.name)
	}
	s := option.Setters{
		"format": option.Choice(&o.format, names...), "nodes": option.List(&o.nodes), "knn": option.Count(&o.knn, 1),
		"axis_order": option.Choice(&o.axisOrder, latLon, lonLat), "drop_nodes": option.List(&o.dropNodes),
		"drop_unplaced": option.Switch(func(on bool) { o.dropUnplaced = on }),
	}
	for name, field := range map[string]*string{
		"metric": &o.metric, "weights": &o.weights, "symmetrize": &o.symmetrize,
		"source_column": &o.source, "target_column": &o.target, "weight_column": &o.weight, "id_column": &o.id,
		"lat_column": &o.lat, "lon_column": &o.lon, "x_column": &o.x, "y_column": &o.y, "z_column": &o.z,
		"name_column": &o.name, "position_column": &o.position,
	} {
		s[name] = option.Text(field)
	}
	return o.AddSetters(s)
}

// OptionNames lists what ParseOptions knows, sorted.
func OptionNames() []string { return new(Options).setters().Names() }

// ParseOptions reads options by name. An empty value is the default.
func ParseOptions(values map[string]string) (o Options, err error) {
	o.given, err = o.setters().Apply(values)
	for i, name := range o.nodes {
		o.nodes[i] = table.CellName(name)
	}
	return o, err
}
