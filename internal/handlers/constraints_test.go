package handlers

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// street is a path of seven nodes, a tenth of a degree of the equator (11.1 km) apart.
func street() object {
	var edges, coordinates [][]float64
	for i := range 7 {
		if coordinates = append(coordinates, []float64{0, float64(i) / 10}); i > 0 {
			edges = append(edges, []float64{float64(i - 1), float64(i), 1})
		}
	}
	return object{
		"nodes": []int{0, 1, 2, 3, 4, 5, 6}, "edges": edges, "coordinates": coordinates, "metric": "haversine",
	}
}

// Of the sets of three that are 20 km apart, the groups leave only one.
func TestGroupsAndDistanceHoldUnderEveryCriterion(t *testing.T) {
	s := start(t)
	groups := []object{
		{"nodes": []int{0, 1}, "max": 1}, {"nodes": []int{1, 2, 3}, "min": 2}, {"nodes": []int{5}, "max": 0},
	}
	for _, criterion := range strings.Fields("logdet min_eigenvalue frame_potential reconstruction smooth random") {
		for _, domain := range []string{"spectral", "vertex"} {
			got := s.post("/v1/samplers", object{"graph": street(), "k": 3, "groups": groups, "min_distance": 20,
				"criterion": criterion, "domain": domain, "refine": criterion != "random"}).ok()
			var nodes []string
			for _, node := range got.Nodes {
				nodes = append(nodes, fmt.Sprint(node))
			}
			slices.Sort(nodes)
			sameJSON(t, criterion+" in the "+domain+" domain", nodes, []string{"1", "3", "6"})
		}
	}
}

func TestBadGroupsAndDistancesAreRefused(t *testing.T) {
	s, unplaced := start(t), street()
	unplaced["coordinates"].([][]float64)[4] = nil
	for _, c := range []struct {
		graph       object
		field, says string
		value       any
	}{
		{street(), "min_distance", "k = 3; min_distance = 40", 40},
		{street(), "min_distance", "positive", -1},
		{object{"edges": street()["edges"]}, "min_distance", "has none", 1},
		{unplaced, "min_distance", "none for 4", 1},
		{street(), "groups", "JSON list", "a"},
		{street(), "groups", "no quota", []object{{"nodes": []int{1}}}},
		{street(), "groups", "no nodes", []object{{"min": 1}}},
		{street(), "groups", "unknown member", []object{{"nodes": []int{1}, "minimum": 1}}},
		{street(), "groups", "whole number", []object{{"nodes": []int{1}, "min": 0.5}}},
		{street(), "groups", "9", []object{{"nodes": []int{9}, "min": 1}}},
		{street(), "groups", `k = 3; group "west"`, []object{{"name": "west", "nodes": []int{0, 1, 2, 3}, "min": 4}}},
	} {
		s.post("/v1/samplers", object{"graph": c.graph, "k": 3, c.field: c.value}).refused(400, c.field, c.says)
	}
	if got := s.metric("graphpsd_eigendecompositions_total"); got != 0 {
		t.Errorf("the refusals came after %v eigendecompositions", got)
	}
	s.post("/v1/samplers", object{"graph": unplaced, "k": 3, "min_distance": 20, "exclude": []int{4}}).ok()
}
