package web

import (
	"encoding/json"
	"slices"
	"sync"

	"go.yaml.in/yaml/v4"

	"graphpsd/api"
)

// contractJSON is the API's contract for the reference page, as browsers cannot read YAML.
var contractJSON = sync.OnceValues(func() ([]byte, error) { return yamlToJSON(api.OpenAPI) })

// yamlToJSON keeps the order of each mapping, in which the reference lists routes and fields.
func yamlToJSON(text []byte) ([]byte, error) {
	var document yaml.Node
	if err := yaml.Unmarshal(text, &document); err != nil {
		return nil, err
	}
	return json.Marshal(ordered{document.Content[0]})
}

// ordered is a YAML node that writes itself as JSON.
type ordered struct{ *yaml.Node }

func (o ordered) MarshalJSON() ([]byte, error) {
	switch o.Kind {
	case yaml.AliasNode:
		return ordered{o.Alias}.MarshalJSON()
	case yaml.SequenceNode:
		items := make([]ordered, len(o.Content))
		for i, item := range o.Content {
			items[i] = ordered{item}
		}
		return json.Marshal(items)
	case yaml.MappingNode:
		return marshalMembers(members(o.Node))
	}
	var scalar any
	if err := o.Decode(&scalar); err != nil {
		return nil, err
	}
	return json.Marshal(scalar)
}

type member struct {
	key   string
	value ordered
}

// members lists those of a mapping, or of the alias or list of mappings that a merge key (<<) takes.
// As YAML has it, a mapping's own members win over merged ones, and earlier merged ones over later.
func members(node *yaml.Node) (list []member) {
	add := func(m member, wins bool) {
		if i := slices.IndexFunc(list, func(old member) bool { return old.key == m.key }); i < 0 {
			list = append(list, m)
		} else if wins {
			list[i] = m
		}
	}
	merge := func(from *yaml.Node) {
		for _, m := range members(from) {
			add(m, false)
		}
	}
	switch node.Kind {
	case yaml.AliasNode:
		merge(node.Alias)
	case yaml.SequenceNode:
		for _, item := range node.Content {
			merge(item)
		}
	default:
		for pair := range slices.Chunk(node.Content, 2) {
			if pair[0].Value == "<<" {
				merge(pair[1])
			} else {
				add(member{pair[0].Value, ordered{pair[1]}}, true)
			}
		}
	}
	return list
}

func marshalMembers(list []member) ([]byte, error) {
	text := []byte{'{'}
	for i, m := range list {
		if i > 0 {
			text = append(text, ',')
		}
		key, _ := json.Marshal(m.key) // a string cannot fail
		value, err := m.value.MarshalJSON()
		if err != nil {
			return nil, err
		}
		text = append(append(append(text, key...), ':'), value...)
	}
	return append(text, '}'), nil
}
