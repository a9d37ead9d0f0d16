package cli

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"graphpsd/api"
)

// spec is the part of api/openapi.yaml that describes the requests' fields.
type spec struct {
	Paths map[string]struct {
		Post struct {
			RequestBody struct {
				Content map[string]struct{ Schema schema }
			} `yaml:"requestBody"`
		}
	}
	Components struct{ Schemas map[string]schema }
}

type schema struct {
	Ref               string `yaml:"$ref"`
	Type, Description string
	Enum              []string
	Properties        map[string]schema
	Items             *schema
}

func (s schema) listsNodes() bool { return s.Items != nil && path.Base(s.Items.Ref) == "Name" }

func loadSpec() *spec {
	s := new(spec)
	if err := yaml.Unmarshal(api.OpenAPI, s); err != nil {
		panic(err) // it is embedded, and every test of a command reads it
	}
	return s
}

// resolve follows a reference.
func (s *spec) resolve(from schema) schema {
	if from.Ref == "" {
		return from
	}
	return s.resolve(s.Components.Schemas[path.Base(from.Ref)])
}

// field describes a field of an operation.
func (s *spec) field(operation, name string) schema {
	request := s.resolve(s.Paths["/v1/"+operation].Post.RequestBody.Content["application/json"].Schema)
	return s.resolve(request.Properties[name])
}

// option describes an option of the file in a field.
func (s *spec) option(field, name string) schema {
	holders := []string{"GraphOptions"}
	if slices.Contains([]string{"snapshots", "history", "covariance"}, field) {
		holders = []string{"TableOptions", "History"}
	}
	for _, holder := range holders {
		if option, ok := s.Components.Schemas[holder].Properties[name]; ok {
			return s.resolve(option)
		}
	}
	return schema{}
}

// ownHelp replaces the contract's description where that speaks of JSON.
// A key is a field, or an operation and its field.
var ownHelp = map[string]string{
	"graph":      "The network: stations with positions, a list of edges, a matrix, GeoJSON, GraphML and more.",
	"positions":  "Stations, which give positions and display names to a graph of edges.",
	"history":    "Past readings from many or all nodes, to learn from.",
	"snapshots":  "The readings, such as a table with a row for each time and a column for each node.",
	"covariance": "The observed nodes' covariance, in place of `snapshots`.",
	"spectrum":   "A spectrum: the CSV of graphpsd psd, or the JSON of any command that has one.",
	"points":     "Places with no node: stations, or coordinates such as 48.1,-2.9 (join several by ;).",
	"psd nodes":  "The observed nodes, by default all in the readings. Others in the file are not used.",
	"times":      "One for each snapshot, for a file that has none.",
	"costs":      "Each node's cost, as name:cost,name:cost; 1 where not listed.",
	"bands":      "The ranges of frequency outside which the spectrum is zero, as low,high,low,high.",
	"groups":     `Quotas by region or kind, as JSON: [{"nodes": ["a", "b"], "min": 1, "max": 2}].`,

	"history.nodes":                 "The columns to use, by default all.",
	"reconstructions nodes":         "The observed nodes, by default all in the readings. The file's others test the result.",
	"reconstructions per_value_std": "Add each value's standard deviation: in CSV, a column NODE_std for each target.",
}

// describe returns the help of a field, on one line.
func describe(operation, field string, s schema) string {
	text := cmp.Or(ownHelp[operation+" "+field], ownHelp[field], s.Description)
	return strings.Join(strings.Fields(text), " ")
}
