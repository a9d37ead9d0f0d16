package contract

import (
	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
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
		if e := fault.As(err); e != nil {
			return fault.New(e.Kind, e.Code, "", "has a bad %q, which %s", name, e.Detail)
		}
		return err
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
