package gapfill

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// A network is filled in groups of at most maxGroup sensors, so that the work is linear in their number. A group
// fills up to maxCore of them; the rest are their closest partners, which other groups fill.
const maxGroup, maxCore = 64, 40

// A group lists columns, of which it fills the first core.
type group struct {
	columns []int
	core    int
}

// total sums counts, one for each column, over the core.
func (g group) total(counts []int) (sum int) {
	for _, column := range g.columns[:g.core] {
		sum += counts[column]
	}
	return sum
}

// groupSensors gathers sensors that vary together.
func groupSensors(ctx context.Context, x *mat.Dense, s *scale, prior *Prior) []group {
	k := dense.NumCols(x)
	if k <= maxGroup {
		return []group{{linalg.Sequence(k), k}}
	}
	similar := similarity(ctx, x, s, prior)
	var groups []group
	taken := make([]bool, k)
	for left := k; left > 0; left -= groups[len(groups)-1].core {
		g := group{core: left / ((left + maxCore - 1) / maxCore)}
		// The core grows by the sensor most like it on average. Then each of its sensors in turn brings a partner.
		pull, member := make([]float64, k), make([]bool, k)
		for len(g.columns) < maxGroup {
			inCore, best := len(g.columns) < g.core, -1
			if !inCore {
				pull = similar.RawRowView(neediest(similar, g.columns[:g.core], member))
			}
			for j, v := range pull {
				if !member[j] && (!inCore || !taken[j]) && (best < 0 || v > pull[best]) {
					best = j
				}
			}
			g.columns, member[best] = append(g.columns, best), true
			if inCore {
				taken[best] = true
				dense.Axpy(1, similar.RawRowView(best), pull)
			}
		}
		groups = append(groups, g)
	}
	return groups
}

// neediest returns the sensor of the core that has the closest partner outside the group.
func neediest(similar *mat.Dense, core []int, member []bool) (sensor int) {
	closest := math.Inf(-1)
	for _, i := range core {
		for j, v := range similar.RawRowView(i) {
			if v > closest && !member[j] {
				sensor, closest = i, v
			}
		}
	}
	return sensor
}

// similarity returns the correlations in evenly spaced rows, leaning on the graph's, each row scaled so that its
// closest partner has 1.
func similarity(ctx context.Context, x *mat.Dense, s *scale, prior *Prior) *mat.Dense {
	const maxRows, priorRows = 2000, 50
	n, k := x.Dims()
	z := dense.Zeros(min(n, maxRows), k)
	for r := range dense.NumRows(z) {
		for i, v := range x.RawRowView(r * n / dense.NumRows(z)) {
			if !math.IsNaN(v) {
				z.Set(r, i, s.score(i, v))
			}
		}
	}
	c := dense.LongProduct(ctx, z.T(), z)
	if prior != nil {
		dense.Axpy(priorRows, dense.Entries(correlation(prior.Cov)), dense.Entries(c))
	}
	c = correlation(c)
	for i := range k {
		row := c.RawRowView(i)
		row[i] = 0
		if closest := slices.Max(row); closest > 0 {
			for j := range row {
				row[j] /= closest
			}
		}
	}
	return c
}

// correlation scales a covariance to a unit diagonal. A sensor without variance is correlated with none.
func correlation(cov *mat.Dense) *mat.Dense {
	k := dense.NumRows(cov)
	c, per := mat.DenseCopyOf(cov), make([]float64, k)
	for i := range per {
		if v := cov.At(i, i); v > 0 {
			per[i] = 1 / math.Sqrt(v)
		}
	}
	for i := range k {
		row := c.RawRowView(i)
		for j := range row {
			row[j] = row[j] * per[i] * per[j]
		}
		row[i] = 1
	}
	return c
}
