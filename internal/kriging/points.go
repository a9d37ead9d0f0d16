package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/spatial"
	"graphpsd/internal/work"
)

// pointNeighbours is how many nodes a point is kriged from. The nearest screen off the rest, and geostatistical
// practice is 15 to 30.
const pointNeighbours = 24

// A Carrier takes a reconstruction from the nodes to points, which are places with no node. It needs only values
// and their errors, so it serves every predictor, and leaves the answers at the nodes as they are.
type Carrier struct {
	// Nodes is where to reconstruct: the targets, and then the other nodes that Carry needs.
	Nodes []int

	sites      *spatial.Sites // the nodes, and then the points
	numNodes   int
	numTargets int
	column     map[int]int // each node's position in Nodes
	neighbours [][]int     // of each point, nearest first
	fitted     []int       // the nodes to fit a kernel to
}

// CarrierNodes bounds how many nodes a Carrier adds to the targets.
func CarrierNodes(points int) int { return points*pointNeighbours + maxJudges }

// CarrierCost estimates NewCarrier and Carry.
func CarrierCost(nodes, targets, points, sensors, snapshots float64) work.Cost {
	const m = pointNeighbours
	fitted := min(nodes, maxJudges)
	return contestCost(fitted).Plus(work.Cost{
		Bytes: 8 * (12*nodes + points*(5*m+20) + (targets+points)*(2*snapshots+3*sensors+10) +
			2*fitted*snapshots),
		Flops: points*(5*work.ScalarFlops*(nodes+sensors)+2*m*m*termsFlops+2*m*work.ScalarFlops*(snapshots+sensors)) +
			2*fitted*fitted*snapshots,
	})
}

// NewCarrier finds each point's nearest nodes. The sites are those of numNodes nodes, which must not all be at one
// position, and then those of the points.
//
// The kernel is fitted to the sensors, since the estimates between them are smoother than the truth. But where a
// history gave every node a character of its own (learned), or the sensors are too few, it is fitted to the
// nodes around the points.
func NewCarrier(
	ctx context.Context, sites *spatial.Sites, numNodes int, sensors, targets []int, learned bool,
) (*Carrier, error) {
	c := &Carrier{sites: sites, numNodes: numNodes, numTargets: len(targets), column: map[int]int{},
		neighbours: make([][]int, sites.Len()-numNodes)}
	all := linalg.Sequence(numNodes)
	err := work.Split(ctx, len(c.neighbours), 1, func(_, point, _ int) {
		c.neighbours[point] = sites.Nearest(numNodes+point, all, pointNeighbours)
	})
	if err != nil {
		return nil, err
	}
	around := slices.Concat(c.neighbours...)
	if learned || len(sensors) < minSensors {
		c.fitted = distinct(around)
	} else {
		c.fitted = sensors
	}
	c.fitted = dense.Pick(c.fitted, chooseJudges(len(c.fitted)))
	c.Nodes = distinct(slices.Concat(targets, around, c.fitted))
	for at, node := range c.Nodes {
		c.column[node] = at
	}
	return c, nil
}

// NearestNode returns the node that is nearest to a point.
func (c *Carrier) NearestNode(point int) int { return c.neighbours[point][0] }

// distinct returns the first of each node.
func distinct(nodes []int) []int {
	seen := map[int]bool{}
	return slices.DeleteFunc(slices.Clone(nodes), func(node int) bool {
		repeated := seen[node]
		seen[node] = true
		return repeated
	})
}

func (c *Carrier) columns(nodes []int) []int {
	columns := make([]int, len(nodes))
	for i, node := range nodes {
		columns[i] = c.column[node]
	}
	return columns
}

// Carry turns a reconstruction at c.Nodes into one at the targets and then the points.
//
// A point's signal is wᵀx + ε, with x its nearest nodes and w their weights in ordinary kriging. Its estimate is wᵀx̂,
// whose error has the variance var ε + wᵀEw, where E is the covariance of the errors at those nodes. E has the
// reconstruction's own variances, and the correlations that the kernel leaves once the nearest sensors are known.
func (c *Carrier) Carry(ctx context.Context, rec *Reconstruction, d sample.Data) error {
	kernel, unit, err := c.fitKernel(ctx, rec)
	if err != nil {
		return err
	}
	sensors, old := rec.workingSensors(d), *rec
	hasGain := old.Filter != nil && old.Filter.Gain != nil
	rec.Std = c.extended(old.Std)
	if old.Filter != nil {
		rec.Filter, rec.Explained = new(*old.Filter), c.extended(old.Explained)
	}
	if hasGain {
		rec.Filter.Variance = c.extended(old.Filter.Variance)
	}
	weights := make([][]float64, len(c.neighbours))
	for point, neighbours := range c.neighbours {
		if err := work.Report(ctx, "points", point, len(c.neighbours)); err != nil {
			return err
		}
		site, at, columns := c.numNodes+point, c.numTargets+point, c.columns(neighbours)
		local, err := krigeLocally(ctx, kernel, site, neighbours, c.sites.Nearest(site, sensors, pointNeighbours))
		if err != nil {
			return err
		}
		local.own *= unit
		weights[point], rec.Std[at] = local.weights, math.Sqrt(local.variance(dense.Pick(old.Std, columns)))
		if old.Filter != nil { // the estimates at near nodes move together, so their standard deviations add
			rec.Explained[at] = math.Pow(dense.Dot(local.weights, dense.SquareRoots(dense.Pick(old.Explained, columns))), 2)
		}
		if hasGain {
			rec.Filter.Variance[at] = local.variance(dense.SquareRoots(dense.Pick(old.Filter.Variance, columns)))
		}
	}
	rec.Values = c.apply(ctx, weights, old.Values)
	if hasGain {
		rec.Filter.Gain = dense.Transposed(c.apply(ctx, weights, dense.Transposed(old.Filter.Gain)))
	}
	if old.Filter != nil && old.Filter.Estimate != nil {
		rec.Filter.Estimate = func(readings *mat.Dense) *mat.Dense {
			return c.apply(ctx, weights, old.Filter.Estimate(readings))
		}
	}
	return ctx.Err()
}

// apply takes columns for c.Nodes to columns for the targets and the points. It stops early once ctx ends.
func (c *Carrier) apply(ctx context.Context, weights [][]float64, atNodes *mat.Dense) *mat.Dense {
	result, columns := dense.Zeros(dense.NumRows(atNodes), c.numTargets+len(weights)), make([][]int, len(weights))
	for point, neighbours := range c.neighbours {
		columns[point] = c.columns(neighbours)
	}
	for t := 0; t < dense.NumRows(atNodes) && ctx.Err() == nil; t++ {
		from, to := atNodes.RawRowView(t), result.RawRowView(t)
		copy(to, from[:c.numTargets])
		for point, w := range weights {
			for i, column := range columns[point] {
				to[c.numTargets+point] += w[i] * from[column]
			}
		}
	}
	return result
}

// extended returns the targets' entries, and room for the points'.
func (c *Carrier) extended(atNodes []float64) []float64 {
	return slices.Concat(atNodes[:c.numTargets], make([]float64, len(c.neighbours)))
}

// fitKernel returns a covariance of distance, over a unit. It is fitted to the expected second moments of the
// signal: those of the values, plus the variances of their errors.
func (c *Carrier) fitKernel(ctx context.Context, rec *Reconstruction) (spatial.Covariance, float64, error) {
	columns := c.columns(c.fitted)
	field, k := dense.PickColumns(rec.Values, columns), len(columns)
	floats.AddConst(-mat.Sum(field)/float64(len(dense.Entries(field))), dense.Entries(field))
	moments := dense.LongProduct(ctx, field.T(), field)
	moments.Scale(1/float64(dense.NumRows(field)), moments)
	for i, std := range dense.Pick(rec.Std, columns) {
		moments.Set(i, i, moments.At(i, i)+std*std)
	}
	unit := mat.Trace(moments) / float64(k)
	if unit < 1/sample.MaxVariance { // a constant field, which any weights carry
		moments = dense.Identity(k)
	} else {
		moments.Scale(1/unit, moments)
	}
	contest := newContest(moments)
	kernels, err := contest.enterKernels(ctx, c.sites, c.fitted, c.sites.First(c.numNodes).TypicalChord())
	if err != nil {
		return spatial.Covariance{}, 0, err
	}
	weights := contest.weights(float64(dense.NumRows(field)))
	return spatial.Covariance{Sites: c.sites, Kernel: contest.average(kernels, weights)}, unit, nil
}

// localKriging is how a point follows from its nearest nodes.
type localKriging struct {
	weights     []float64
	own         float64    // var ε: what exact values at the nodes would leave
	correlation *mat.Dense // of the errors at the nodes
}

// variance returns that of the point's error, given the nodes' standard deviations, which it overwrites.
func (l localKriging) variance(std []float64) float64 {
	floats.Mul(std, l.weights)
	return l.own + max(dense.Dot(std, dense.Times(l.correlation, std)), 0)
}

// krigeLocally needs at least one node and one sensor.
func krigeLocally(ctx context.Context, c spatial.Covariance, point int, nodes, sensors []int) (localKriging, error) {
	sites := slices.Concat(nodes, sensors, []int{point})
	all, err := c.Block(ctx, sites, sites)
	if err != nil {
		return localKriging{}, err
	}
	m, last := len(nodes), len(sites)-1
	block := func(rowLo, rowHi, lo, hi int) *mat.Dense {
		return mat.DenseCopyOf(all.Slice(rowLo, rowHi, lo, hi))
	}
	among, cross := block(0, m, 0, m), all.RawRowView(last)[:m]

	// Ordinary kriging adds to the simple weights A⁻¹c the multiple of A⁻¹1 that makes them sum to 1.
	precision := dense.RidgedInverse(among, 0)
	w, towardsMean := dense.Times(precision, cross), dense.Times(precision, slices.Repeat([]float64{1}, m))
	floats.AddScaled(w, (1-floats.Sum(w))/floats.Sum(towardsMean), towardsMean)
	own := max(all.At(last, last)-2*dense.Dot(w, cross)+dense.Dot(w, dense.Times(among, w)), 0)

	whitened := dense.Product(block(0, m, m, last), dense.Whitener(block(m, last, m, last), 0).T())
	among.Sub(among, dense.Product(whitened, whitened.T()))
	correlation := dense.Identity(m)
	for i := range m {
		for j := range m {
			// A sensor's error comes from its noise or its gaps, which the kernel knows nothing of.
			product := among.At(i, i) * among.At(j, j)
			if product > 0 && !slices.Contains(sensors, nodes[i]) && !slices.Contains(sensors, nodes[j]) {
				correlation.Set(i, j, min(among.At(i, j)/math.Sqrt(product), 1))
			}
		}
	}
	return localKriging{weights: w, own: own, correlation: correlation}, nil
}
