package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// limit is a flag that takes a positive quantity. Zero is refused, since to the
// packages it means "the default", where an operator may mean "none" or "no limit".
type limit struct {
	kind, text string
	set        func(text string) error
}

func (l *limit) String() string { return l.text }

func (l *limit) Set(text string) error { return l.set(text) }

func define[T ~int | ~int64 | ~float64](f *flag.FlagSet, target *T, name, usage string, l limit, example string,
	parse func(string) (float64, error)) {
	if *target == 0 {
		l.text = "" // it depends on the machine, and the usage says how
	}
	l.set = func(text string) error {
		x, err := parse(text)
		if err != nil || !(x >= 1) || float64(T(x)) != x || math.IsInf(x, 0) {
			return errors.New("give a positive " + l.kind + ", such as " + example)
		}
		*target = T(x)
		return nil
	}
	f.Var(&l, name, usage)
}

// positive defines a flag for a count or a duration.
func positive[T ~int | ~int64 | ~float64](f *flag.FlagSet, target *T, name string, value T, usage string) {
	*target = value
	if _, ok := any(value).(time.Duration); ok {
		l := limit{kind: "duration", text: fmt.Sprint(value)}
		define(f, target, name, usage, l, "30s", func(text string) (float64, error) {
			d, err := time.ParseDuration(text)
			return float64(d), err
		})
		return
	}
	l := limit{kind: "number", text: fmt.Sprint(value)}
	define(f, target, name, usage, l, "100 or 2e6", func(text string) (float64, error) {
		return strconv.ParseFloat(text, 64)
	})
}

// size defines a flag for a number of bytes.
func size(f *flag.FlagSet, target *int64, name string, value int64, usage string) {
	*target = value
	text := strings.NewReplacer(".0 ", "", " ", "").Replace(humanize.IBytes(uint64(value)))
	define(f, target, name, usage, limit{kind: "size", text: text}, "512MiB", func(text string) (float64, error) {
		bytes, err := humanize.ParseBytes(text)
		return float64(bytes), err
	})
}
