package sample

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
)

// The limits of valid data.
const (
	// MaxReading keeps squares, and sums of them, well inside float64.
	MaxReading  = 1e100
	MaxVariance = MaxReading * MaxReading
	MaxPower    = 1e30 * MaxVariance // a line in a spectrum can be many times the variance
	// maxAsymmetry is how far mirrored entries of a covariance may differ, relative to the geometric mean of their
	// variances. It allows for single precision.
	maxAsymmetry = 1e-6
	// maxCheckedNodes is the largest covariance that Check factorizes. Planning runs before admission, so it must be
	// quick.
	maxCheckedNodes = 500
)

// Check returns the error that New would give for valid data, so that a request is refused at planning. It leaves to
// New the eigenvalues of a covariance of more than maxCheckedNodes.
func Check(ctx context.Context, d Data) error {
	d.Disposable = false
	s := &Sample{Data: d}
	switch {
	case d.Snapshots == nil:
		if err := s.readCovariance(ctx); err != nil || len(s.Nodes) > maxCheckedNodes {
			return err
		}
		return s.makeSemidefinite(ctx)
	case varies(d.Snapshots):
		return ctx.Err()
	}
	r, err := NewReadings(ctx, d, nil, &s.Warnings)
	if err != nil {
		return err
	}
	return checkVariance("snapshots", r.Variance())
}

// varies reports whether some node has two readings that differ by far more than the smallest that counts. Real data
// show that at once, and then need no screening to know that they hold a signal.
func varies(snapshots *mat.Dense) bool {
	first := slices.Clone(snapshots.RawRowView(0))
	for t := range dense.NumRows(snapshots) {
		for i, value := range snapshots.RawRowView(t) {
			if math.IsNaN(first[i]) {
				first[i] = value
			} else if math.Abs(value-first[i]) > 1/math.Sqrt(MaxReading) {
				return true
			}
		}
	}
	return false
}

// Validate checks the shape and the range of the data, and that there are readings.
func Validate(d Data) error {
	switch {
	case len(d.Nodes) == 0:
		return fault.Invalid("nodes", "is empty; list the observed nodes, in the order of the data's columns")
	case d.Snapshots == nil && d.Covariance == nil:
		return fault.Invalid("snapshots", "there are no data; give snapshots or covariance")
	case d.Snapshots != nil && d.Covariance != nil:
		return fault.Invalid("covariance", "give either covariance or snapshots, not both")
	case !slices.Contains([]string{"", CenterNode, CenterGlobal, CenterNone}, d.Center):
		return fault.Invalid("center", "unknown value %q; use node, global or none", d.Center)
	case d.NumSnapshots < 0:
		return fault.Invalid("num_snapshots", "is %d; give a positive count, or leave it out if it is unknown",
			d.NumSnapshots)
	case d.Snapshots != nil:
		return validateSnapshots(d)
	}
	return validateCovariance(d)
}

func validateSnapshots(d Data) error {
	rows, columns := d.Snapshots.Dims()
	switch {
	case rows == 0:
		return fault.Invalid("snapshots", "is empty; give one row of readings for each time")
	case columns != len(d.Nodes):
		return fault.Invalid("snapshots",
			"has %d columns for %d nodes; give one row for each time and one column for each node",
			columns, len(d.Nodes))
	case d.NumSnapshots != 0 && d.NumSnapshots != rows:
		return fault.Invalid("num_snapshots",
			"is %d, but snapshots has %d rows; it is only needed with covariance, so remove it",
			d.NumSnapshots, rows)
	}
	for t := range rows {
		row := d.Snapshots.RawRowView(t)
		if dense.Dot(row, row) < MaxVariance { // then no reading is too large
			continue
		}
		for i, value := range row {
			if math.Abs(value) > MaxReading {
				return fault.Invalid("snapshots", "row %d holds %g for node %s, beyond ±%g; use larger units, or list "+
					"it in missing_values if it marks a gap",
					t, value, d.Names(d.Nodes[i]), MaxReading)
			}
		}
	}
	counts := make([]int, columns)
	for t := range rows {
		for i, value := range d.Snapshots.RawRowView(t) {
			if !math.IsNaN(value) {
				if counts[i]++; counts[i] == d.minReadings() {
					return nil
				}
			}
		}
	}
	return d.errNoReadings()
}

// errNoReadings is the error for snapshots in which no node has minReadings.
func (d Data) errNoReadings() error {
	if d.minReadings() > 1 {
		return fault.Invalid("snapshots", "no node has two readings, so nothing is left once each node's mean is "+
			"subtracted; send more snapshots, or set center to global or none")
	}
	return fault.Invalid("snapshots", "every reading is missing; check the data and missing_values")
}

func validateCovariance(d Data) error {
	k, c := len(d.Nodes), d.Covariance
	if rows, columns := c.Dims(); rows != k || columns != k {
		return fault.Invalid("covariance", "is %d × %d for %d nodes; give one row and one column for each node", rows,
			columns, k)
	}
	largest := 0.0
	for i, node := range d.Nodes {
		for j, value := range c.RawRowView(i) {
			if math.IsNaN(value) {
				return fault.Invalid("covariance",
					"entry [%d][%d] is missing; give every entry, or send snapshots, which may have gaps", i, j)
			}
			if math.Abs(value) > MaxVariance {
				return fault.Invalid("covariance", "entry [%d][%d] is %g, beyond ±%g; use larger units", i, j, value,
					MaxVariance)
			}
		}
		largest = max(largest, c.At(i, i))
		if c.At(i, i) < 0 {
			return fault.Invalid("covariance", "the variance of node %s is %g; the diagonal cannot be negative",
				d.Names(node), c.At(i, i))
		}
	}
	for i := range k {
		for j := range i {
			scale := math.Sqrt(c.At(i, i))*math.Sqrt(c.At(j, j)) + maxAsymmetry*largest
			if math.Abs(c.At(i, j)-c.At(j, i)) > maxAsymmetry*scale {
				return fault.Invalid("covariance", "is not symmetric: entry [%d][%d] is %g but [%d][%d] is %g; send "+
					"the whole matrix, averaged with its transpose if it was rounded",
					j, i, c.At(j, i), i, j, c.At(i, j))
			}
		}
	}
	return nil
}
