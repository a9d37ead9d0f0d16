package contract

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/text"
)

// parser reads a value. Its errors name no field; the caller knows it.
type parser[T any] func(v value) (T, error)

// prefaced puts words before the detail of a parser's error, to say which part of the field it concerns.
func prefaced(err error, format string, args ...any) error {
	if e := fault.As(err); e != nil {
		return fault.WithHint(fault.New(e.Kind, e.Code, "", "%s %s", fmt.Sprintf(format, args...), e.Detail), e.Hint)
	}
	return err
}

func anyText(v value) (string, error) {
	s := string(v.data)
	if v.json && json.Unmarshal(v.data, &s) != nil {
		return "", v.wrong("a string")
	}
	return s, nil
}

// word reads one of a set of known words. None is long, so a long one is clipped for the message that refuses it.
func word(v value) (string, error) {
	s, err := anyText(v)
	return fault.Clip(s), err
}

// boolean takes 0 and 1 in a form, but not in JSON.
func boolean(v value) (bool, error) {
	b, err := strconv.ParseBool(string(v.data))
	if err != nil || v.json && len(v.data) == 1 {
		return false, v.wrong("true or false")
	}
	return b, nil
}

func number(v value) (float64, error) {
	x, err := strconv.ParseFloat(string(v.data), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, v.wrong("a finite number, such as 2.5")
	}
	return x, nil
}

// integer takes 12.0 for 12, as JSON Schema does.
func integer(v value) (int, error) {
	x, err := number(v)
	if err != nil || x != math.Trunc(x) {
		return 0, v.wrong("a whole number, such as 12")
	}
	if math.Abs(x) > 1<<53 { // beyond it, a float64 skips integers
		return 0, v.wrong("a smaller number")
	}
	return int(x), nil
}

func seed(v value) (uint64, error) {
	n, err := strconv.ParseUint(strings.TrimSuffix(string(v.data), ".0"), 10, 64)
	if err != nil {
		return 0, v.wrong("a whole number from 0 to 2⁶⁴ − 1")
	}
	return n, nil
}

func numbers(v value) ([]float64, error) {
	return list(v, "a list of numbers, such as [0, 2.5]", number)
}

func names(v value) ([]string, error) {
	if v.json || v.opens('[') {
		return jsonwalk.Names(v.data, "")
	}
	return list(v, "", func(item value) (string, error) { return string(item.data), nil })
}

// bands reads [[low, high], …], or a form's low,high,low,high.
func bands(v value) (pairs [][2]float64, err error) {
	const want = "one or more [low, high] pairs, such as [[0, 1.5]]"
	var ends []float64
	if v.json || v.opens('[') {
		pairs, err = list(v, want, func(item value) ([2]float64, error) {
			if pair, err := numbers(item); err == nil && len(pair) == 2 {
				return [2]float64(pair), nil
			}
			return [2]float64{}, item.wrong(want)
		})
	} else if ends, err = numbers(v); len(ends)%2 == 0 {
		for pair := range slices.Chunk(ends, 2) {
			pairs = append(pairs, [2]float64(pair))
		}
	}
	if err == nil && len(pairs) == 0 {
		return nil, v.wrong(want)
	}
	return pairs, err
}

// list reads a JSON array, or a form's comma-separated list. An empty list is not nil, which means left out.
func list[T any](v value, want string, parse parser[T]) ([]T, error) {
	items := []T{}
	add := func(_ string, item value) error {
		if len(items) >= v.form.limits.Nodes {
			return tooManyItems(len(items))
		}
		parsed, err := parse(item)
		items = append(items, parsed)
		if err != nil {
			return prefaced(err, "item %d", len(items))
		}
		return nil
	}
	switch {
	case v.opens('['):
		err := v.eachMember(add)
		return items, err
	case v.json:
		return nil, v.wrong(want)
	}
	for _, item := range text.SplitList(string(v.data)) {
		if item == "" {
			continue
		}
		if err := add("", value{data: []byte(item), form: v.form}); err != nil {
			return nil, err
		}
	}
	return items, nil
}

func tooManyItems(limit int) error {
	return fault.WithHint(fault.TooLarge("", "has more than %d items; list fewer", limit), fault.HintMaxNodes)
}
