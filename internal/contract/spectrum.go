package contract

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"strings"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats/readings"
)

// spectrumField reads {frequencies, psd}, a whole reply that holds a spectrum, or a table.
func spectrumField(target **engine.Spectrum) Field {
	known := []string{"sheet"}
	return Field{Name: "spectrum", File: true, Options: known, decode: func(ctx context.Context, v value) error {
		s, given := &engine.Spectrum{}, v.form.options("spectrum")
		*target = s
		for _, name := range slices.Sorted(maps.Keys(given)) {
			if !slices.Contains(known, name) {
				return fault.Unknown("option", name, known)
			}
		}
		if v.json || v.opens('{') {
			return spectrumObject(s, v)
		}
		if err := v.checkFile("spectrum"); err != nil {
			return err
		}
		options, err := readings.ParseOptions(given)
		if err == nil {
			s.Frequencies, s.PSD, err = readings.Spectrum(ctx, v.data, options.Options, v.form.limits)
		}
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
