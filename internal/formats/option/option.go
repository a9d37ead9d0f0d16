// Package option parses a file's options from text.
package option

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/text"
)

// Setters holds, by name, the function that stores each option.
type Setters map[string]func(value string) error

// Names lists the options, sorted.
func (s Setters) Names() []string { return slices.Sorted(maps.Keys(s)) }

// Apply stores the values, and returns the names of those that are not empty.
func (s Setters) Apply(values map[string]string) (given []string, err error) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		set, value := s[name], values[name]
		if set == nil {
			return nil, fault.Unknown("option", name, s.Names())
		}
		if name != "delimiter" || len(value) > 1 {
			value = strings.TrimSpace(value)
		}
		if value == "" {
			continue
		}
		if err := set(value); err != nil {
			return nil, fault.Within(err, name)
		}
		given = append(given, name)
	}
	return given, nil
}

// Text takes any text.
func Text(field *string) func(string) error {
	return func(value string) error {
		*field = value
		return nil
	}
}

// List takes a list with commas, or as JSON.
func List(field *[]string) func(string) error {
	return func(value string) error {
		var err error
		if *field, err = jsonwalk.Names([]byte(value), ""); err != nil {
			*field = text.SplitList(strings.TrimPrefix(value, "\ufeff"))
		}
		return nil
	}
}

// ShortList is List for a list that is searched for every column or cell, and so must be short.
func ShortList(field *[]string) func(string) error {
	const maxItems = 16
	return func(value string) error {
		if err := List(field)(value); err != nil || len(*field) <= maxItems {
			return err
		}
		return fault.Invalid("", "the list has %d items; give at most %d", len(*field), maxItems)
	}
}

// Choice takes one of some words, in any case.
func Choice(field *string, choices ...string) func(string) error {
	return func(value string) error {
		if *field = strings.ToLower(value); !slices.Contains(choices, *field) {
			return fault.Invalid("", "%q is unknown; use one of %s", fault.Clip(value), strings.Join(choices, ", "))
		}
		return nil
	}
}

// Mark takes a character, or its name.
func Mark(field *byte, marks map[string]byte) func(string) error {
	return func(value string) error {
		for name, mark := range marks {
			if value == string(mark) || mark == '\t' && value == `\t` {
				value = name
			}
		}
		err := Choice(&value, slices.Sorted(maps.Keys(marks))...)(value)
		*field = marks[value]
		return err
	}
}

// Switch takes true or false.
func Switch(set func(on bool)) func(string) error {
	return func(value string) error {
		on, err := strconv.ParseBool(value)
		if err != nil {
			return fault.Invalid("", "%q is unknown; use true or false", fault.Clip(value))
		}
		set(on)
		return nil
	}
}

// Count takes a whole number from low up.
func Count(field *int, low int64) func(string) error {
	return func(value string) error {
		n, err := strconv.ParseInt(value, 10, 32)
		if err != nil || n < low {
			return fault.Invalid("", "expected a whole number of %d or more, but found %q", low, fault.Clip(value))
		}
		*field = int(n)
		return nil
	}
}
