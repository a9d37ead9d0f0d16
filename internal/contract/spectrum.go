package contract

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/table"
)

// spectrumField reads {frequencies, psd}, a whole reply that holds a spectrum, or a CSV file.
func spectrumField(target **engine.Spectrum) Field {
	return Field{Name: "spectrum", File: true, decode: func(ctx context.Context, v value) (err error) {
		s := &engine.Spectrum{}
		*target = s
		if v.json || v.opens('{') {
			return spectrumObject(s, v)
		}
		if err := v.checkFile("spectrum"); err != nil {
			return err
		}
		s.Frequencies, s.PSD, err = readings.Spectrum(ctx, v.data, table.Options{}, v.form.limits)
		return err
	}}
}

// spectrumObject ignores a reply's mean and noise_variance. An object without a graph_id
// is no reply, so there they are refused: the client meant them as fields of the request.
func spectrumObject(s *engine.Spectrum, v value) error {
	if err := spectrumMembers(s, v, replyMember); err != nil || s.GraphID != "" {
		return err
	}
	return v.eachMember(func(name string, _ value) error {
		if name == "mean" || name == "noise_variance" {
			return fault.Invalid(name, "is no part of a spectrum; make it a field of the request")
		}
		return nil
	})
}

func spectrumMembers(s *engine.Spectrum, v value, read func(*engine.Spectrum, string, value) error) error {
	if !v.opens('{') {
		return v.wrong(`{"frequencies": […], "psd": […]}, or a reply that holds them`)
	}
	return v.eachMember(func(name string, member value) error { return read(s, name, member) })
}

// replyMember reads a member of an estimate, a reconstruction or a simulation.
func replyMember(s *engine.Spectrum, name string, v value) (err error) {
	switch {
	case name == "spectrum":
		err = spectrumMembers(s, v, curveMember)
	case name == "shift":
		s.Shift, err = word(v)
	case name == "graph_id":
		s.GraphID, err = anyText(v)
	case name == "frequencies", name == "psd", !slices.Contains(replyMembers, name):
		return curveMember(s, name, v)
	}
	return fault.Within(err, name)
}

func curveMember(s *engine.Spectrum, name string, v value) (err error) {
	switch name {
	case "frequencies":
		s.Frequencies, err = numbers(v)
	case "psd":
		s.PSD, err = numbers(v)
	default:
		return fault.Unknown("field", name, []string{"frequencies", "psd"})
	}
	return fault.Within(err, name)
}

// replyMembers names the members of the replies that hold a spectrum.
var replyMembers = jsonNames(estimateReply{}, reconstructionReply{}, simulationReply{})

func jsonNames(structs ...any) (names []string) {
	for _, s := range structs {
		for _, field := range reflect.VisibleFields(reflect.TypeOf(s)) {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
				names = append(names, name)
			}
		}
	}
	return names
}
