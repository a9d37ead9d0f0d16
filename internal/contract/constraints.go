package contract

import (
	"strings"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// groups reads [{"nodes": […], "min": 1, "max": 3}, …], which a form too writes as JSON.
func groups(v value) ([]engine.NodeGroup, error) {
	const want = `a JSON list such as [{"nodes": ["a", "b", "c"], "min": 1, "max": 2}]`
	if !v.opens('[') {
		return nil, v.wrong(want)
	}
	return list(v, want, group)
}

func group(v value) (g engine.NodeGroup, err error) {
	if !v.opens('{') {
		return g, v.wrong(`an object such as {"nodes": ["a", "b", "c"], "min": 1, "max": 2}`)
	}
	hasQuota := false
	err = v.eachMember(func(name string, member value) (err error) {
		switch {
		case !member.given():
		case name == "name":
			g.Name, err = word(member)
		case name == "nodes":
			g.Nodes, err = names(member)
		case name == "min":
			hasQuota = true
			g.Min, err = integer(member)
		case name == "max":
			hasQuota, g.Max = true, new(int)
			*g.Max, err = integer(member)
		default:
			return fault.Invalid("", "has the unknown member %s; a group has nodes, min, max and name",
				fault.Quote(name))
		}
		return prefaced(err, "has a bad %q, which", name)
	})
	switch {
	case err != nil:
		return g, err
	case len(g.Nodes) == 0:
		return g, fault.Invalid("", "lists no nodes; give their names in nodes")
	case !hasQuota:
		return g, fault.Invalid("", "has no quota; give min, max or both")
	}
	return g, nil
}

// costs reads {"name": cost}, or a form's name:cost,name:cost.
func costs(v value) (all []engine.NodeCost, err error) {
	if v.opens('{') {
		err = v.eachMember(func(name string, price value) error {
			cost, err := nodeCost(name, price)
			all = append(all, cost)
			return err
		})
		return all, err
	}
	if v.json {
		return nil, v.wrong(`costs by node name, such as {"a": 2.5}`)
	}
	return list(v, "", func(item value) (engine.NodeCost, error) {
		pair := string(item.data)
		colon := strings.LastIndexByte(pair, ':')
		if colon < 0 {
			return engine.NodeCost{}, item.wrong("name:cost")
		}
		return nodeCost(strings.TrimSpace(pair[:colon]), value{data: []byte(strings.TrimSpace(pair[colon+1:]))})
	})
}

func nodeCost(name string, price value) (engine.NodeCost, error) {
	cost, err := number(price)
	return engine.NodeCost{Name: text.NodeName(name), Cost: cost}, prefaced(err, "gives %.60q a cost that", name)
}
