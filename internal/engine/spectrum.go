package engine

import (
	"graphpsd/internal/fault"
	"graphpsd/internal/model"
)

// Spectrum is a power spectrum that a client gives. One that this service
// returned also says on which graph and shift.
type Spectrum struct {
	Frequencies, PSD []float64
	GraphID, Shift   string
}

// curve checks a spectrum against the plan. A nil one, a field left out, stays nil.
func (p *plan) curve(s *Spectrum) (_ *model.Curve, err error) {
	if s == nil {
		return nil, nil
	}
	if s.Shift != "" && s.Shift != string(p.Shift) {
		return nil, fault.Invalid("shift", "the spectrum's frequencies are those of the shift %.40q, "+
			"and mean something else under %q; set shift to the spectrum's", s.Shift, p.Shift)
	}
	if s.GraphID != "" && s.GraphID != p.Graph.ID() {
		p.Warnings.Add("other_graph", "The spectrum comes from another graph (%.12s…). "+
			"It suits this one only if their weights have the same scale.", s.GraphID)
	}
	p.given, err = model.NewCurve(s.Frequencies, s.PSD)
	return p.given, err
}
