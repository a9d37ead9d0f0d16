package contract

import (
	"slices"

	"graphpsd/internal/graph"
	"graphpsd/internal/history"
)

// heldOutErrors is what to expect of a set of sensors.
type heldOutErrors struct {
	ExpectedRMSE *float64     `json:"expected_rmse,omitzero"`
	RandomRMSE   *float64     `json:"random_rmse,omitzero"`
	Curve        []curvePoint `json:"curve,omitzero"`
	NodeRMSE     []nodeRMSE   `json:"node_rmse,omitzero"`
}

type curvePoint struct {
	K            int     `json:"k"`
	ExpectedRMSE float64 `json:"expected_rmse"`
	RandomRMSE   float64 `json:"random_rmse"`
}

type nodeRMSE struct {
	Node nodeName `json:"node"`
	RMSE float64  `json:"rmse"`
}

func newHeldOutErrors(g *graph.Graph, e *history.Errors) heldOutErrors {
	if e == nil {
		return heldOutErrors{}
	}
	out := heldOutErrors{ExpectedRMSE: &e.RMSE, RandomRMSE: &e.Random, NodeRMSE: []nodeRMSE{}}
	for i, p := range e.Curve {
		out.Curve = append(out.Curve, curvePoint{i + 1, p.RMSE, p.Random})
	}
	for _, n := range e.Nodes {
		out.NodeRMSE = append(out.NodeRMSE, nodeRMSE{nodeName{g, n.Node}, n.RMSE})
	}
	return out
}

// sensorCheck is how well the other sensors predict one.
type sensorCheck struct {
	Node         nodeName `json:"node"`
	Bias         float64  `json:"bias"`
	RMSE         float64  `json:"rmse"`
	ExpectedRMSE float64  `json:"expected_rmse"`
	Suspect      bool     `json:"suspect"`
	Fault        string   `json:"fault,omitzero"`
}

func newSensorChecks(g *graph.Graph, sensors []history.Sensor) (checks []sensorCheck) {
	checks = slices.Grow(checks, len(sensors))
	for _, s := range sensors {
		checks = append(checks, sensorCheck{nodeName{g, s.Node}, s.Bias, s.RMSE, s.ExpectedRMSE, s.Suspect, s.Fault})
	}
	return checks
}
