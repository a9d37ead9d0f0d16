package engine

import (
	"context"
	"slices"
	"strconv"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/spatial"
)

// points is a request's checked places with no node.
type points struct {
	names []string
	sites *spatial.Sites // the graph's nodes, and then the points
}

// newPoints checks the field "points", which may be left out.
func newPoints(g *graph.Graph, s *graph.Stations) (points, error) {
	if s == nil {
		return points{}, nil
	}
	nodes := g.Coordinates()
	if err := checkPlaced(g, nodes); err != nil {
		return points{}, err
	}
	if s.Metric != "" && s.Metric != g.Metric() {
		return points{}, fault.Invalid("points", "their metric is %s, but the graph's is %s; give both as "+
			"latitude and longitude (haversine), or both in one flat system (euclidean)", s.Metric, g.Metric())
	}
	p := points{names: slices.Clone(s.Names)}
	for i, position := range s.Coordinates {
		if s.Names == nil {
			p.names = append(p.names, "point"+strconv.Itoa(i+1))
		}
		name := fault.Quote(p.names[i])
		if _, clashes := g.Index(p.names[i]); clashes {
			return points{}, fault.Invalid("points", "%s is already a node of the graph; rename the point, "+
				"or ask for that node in targets", name)
		}
		if len(position) != len(nodes[0]) {
			return points{}, fault.Invalid("points", "%s has %s, but the graph's nodes have %d; give it as many, "+
				"in the same order and unit", name, fault.Counted(len(position), "coordinate"), len(nodes[0]))
		}
	}
	inGraphsMetric := graph.Stations{Names: p.names, Coordinates: s.Coordinates, Metric: g.Metric()}
	if err := inGraphsMetric.Check(); err != nil {
		return points{}, fault.Within(err, "points")
	}
	p.sites = spatial.NewSites(slices.Concat(nodes, s.Coordinates), g.Metric())
	if p.sites.First(len(nodes)).TypicalChord() == 0 {
		return points{}, fault.Invalid("points", "the graph's nodes are all at one position, which says nothing of "+
			"other places; give each node its own")
	}
	return p, nil
}

// checkPlaced refuses a graph with a node that has no position.
func checkPlaced(g *graph.Graph, coordinates [][]float64) error {
	if coordinates == nil {
		return fault.Invalid("points", "the nodes have no positions to place them among; "+
			"give a table of stations as the graph, or beside it as positions")
	}
	if unplaced := unplacedNodes(g, coordinates); unplaced != nil {
		return fault.Invalid("points", "they need a position for every node of the graph, and these have none: %s. "+
			"Give theirs in positions, or leave them out of the graph", fault.QuotedList(unplaced))
	}
	return nil
}

// warnIfOutside names the points that are further from every node than two nodes typically are from each other.
func (p points) warnIfOutside(g *graph.Graph, c *kriging.Carrier, warnings *fault.Warnings) {
	typical := p.sites.First(g.NumNodes()).TypicalChord()
	var far []string
	for i, name := range p.names {
		if p.sites.Chord(g.NumNodes()+i, c.NearestNode(i)) > typical {
			far = append(far, name)
		}
	}
	if far != nil {
		order := "in the graph's order and unit"
		if g.Metric() == graph.Haversine {
			order = "in degrees, latitude first"
		}
		warnings.Add("far_point", "These points lie far outside the network: %s. Their values are little more than an "+
			"average of the nearest nodes, and may be further off than std says. Check that the coordinates are %s.",
			fault.QuotedList(far), order)
	}
}

// numPredicted bounds the nodes that the predictor is asked for.
func (p reconstructionPlan) numPredicted() int {
	if p.points.names == nil {
		return len(p.targets)
	}
	return min(len(p.targets)+kriging.CarrierNodes(len(p.points.names)), p.Graph.NumNodes())
}

// atTargetsAndPoints runs a predictor, and carries its answer on to the points if there are any.
func (p reconstructionPlan) atTargetsAndPoints(
	ctx context.Context, predict predictor,
) (*Reconstruction, []float64, error) {
	if p.points.names == nil {
		return predict(p.targets)
	}
	learned := p.request.History != nil
	carrier, err := kriging.NewCarrier(ctx, p.points.sites, p.Graph.NumNodes(), p.data.Nodes, p.targets, learned)
	if err != nil {
		return nil, nil, err
	}
	rec, means, err := predict(carrier.Nodes)
	if err != nil {
		return nil, nil, err
	}
	if err := carrier.Carry(ctx, rec.Signal, p.data); err != nil {
		return nil, nil, err
	}
	if !dense.Finite(dense.Entries(rec.Signal.Values), rec.Signal.Std) {
		return nil, nil, fault.Uncomputable("not_computable", "points", "the estimate there is beyond the range of "+
			"floating point; use smaller units for the readings")
	}
	p.points.warnIfOutside(p.Graph, carrier, &rec.Signal.Warnings)
	return rec, means, nil
}
