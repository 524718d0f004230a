package corridor

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// cuts are the artificial ends of the domain, too far out for a path to reach.
type cuts struct {
	lo, hi float64
	// centre, if not nil, is added to both: they follow a strong drift.
	centre func(t float64) float64
	// sigmas is their distance in standard deviations, and logTarget the log of the
	// error that each is allowed.
	sigmas, logTarget float64
}

func (c cuts) at(t float64) (lo, hi float64) {
	if c.centre == nil {
		return c.lo, c.hi
	}
	shift := c.centre(t)
	return c.lo + shift, c.hi + shift
}

// surfaceWidening moves the cuts out for a surface, so that paths from anywhere in
// the part that is shown stay clear of them too.
const surfaceWidening = 1.6

// reach gives, at each of a list of times, how far from the centre of its law the
// process strays on one side (−1 or 1) with probability exp(−sigmas²/2). It returns
// nil if the coefficients fail on the way.
type reach func(side, sigmas float64) []float64

// placeCuts ends the domain. A singular edge is used only if no cut short of it will do,
// since few kernels can take one.
func (eq *Equation) placeCuts(purpose marchFor) error {
	err := eq.cutTails(purpose)
	if !eq.Has(StateDrift) || purpose == forDensity || eq.Err() != nil {
		return err
	}
	if (err != nil || eq.cutError > cmp.Or(eq.Tol/4, 1e-8)) && eq.findEdge() {
		eq.cuts, eq.cutError = cuts{}, 0
		err = eq.cutTails(purpose)
	}
	return err
}

// cutTails puts each cut where the chance of getting there, times the most that can
// be paid there, is a hundredth of the tolerance.
func (eq *Equation) cutTails(purpose marchFor) error {
	target := min(max(eq.Tol/100, 1e-16), 1e-8)
	eq.cuts.logTarget = math.Log(target)
	if eq.Has(StateDrift) && eq.enclosed() {
		eq.cuts.lo, eq.cuts.hi, eq.cuts.sigmas, eq.cutError = math.Inf(-1), math.Inf(1), math.Sqrt(-2*math.Log(target)), target
		return nil
	}
	times, centre, stray, err := eq.spread()
	if err != nil {
		return err
	}
	if far := max(slices.Max(centre), -slices.Min(centre)); !(far < 1e13*math.Sqrt(eq.problem.Horizon)) {
		return fault.Unsupported("the drift so outweighs the noise that no grid in double precision can hold both; raise vol or shorten the horizon")
	}
	var edges [2][]float64
	for i, side := range [2]float64{-1, 1} {
		sigmas, size := math.Sqrt(-2*math.Log(target)), 1.0
		if fault.Finite(eq.edges[i]) {
			for _, c := range centre {
				edges[i] = append(edges[i], eq.edges[i]-c)
			}
			eq.cuts.sigmas, eq.cutError = max(eq.cuts.sigmas, sigmas), eq.cutError+target
			continue
		}
		for range 30 {
			if edges[i] = stray(side, sigmas); edges[i] == nil {
				break
			}
			size = max(size, eq.growth(centre[len(times)-1], edges[i][len(times)-1]))
			needed := math.Sqrt(2 * math.Log(size/target))
			if needed < sigmas+0.05 {
				break
			}
			if sigmas = needed + 0.1; !(sigmas < 36) {
				return fault.Unsupported("the payoff or potential grows so fast with x that the expectation may be infinite; bound it or add a boundary")
			}
		}
		eq.cuts.sigmas = max(eq.cuts.sigmas, sigmas)
		if purpose == forSurface {
			sigmas *= surfaceWidening
			edges[i] = stray(side, sigmas)
		}
		for edges[i] == nil {
			if sigmas -= 0.5; sigmas < 2 || eq.Err() != nil {
				return fault.Unsupported("the process can reach a point where its vol vanishes or its drift blows up; put a boundary before that point")
			}
			edges[i] = stray(side, sigmas)
		}
		eq.cutError += size * math.Exp(-sigmas*sigmas/2)
	}
	eq.enclose(times, centre, edges)
	return nil
}

// enclose sets the cuts around the edges, still if that wastes little.
func (eq *Equation) enclose(times, centre []float64, edges [2][]float64) {
	around := func(middle func(t float64) float64) (lo, hi float64) {
		for k, t := range times {
			offset := centre[k] - middle(t)
			lo, hi = min(lo, offset+edges[0][k]), max(hi, offset+edges[1][k])
		}
		return lo, hi
	}
	c := &eq.cuts
	c.lo, c.hi = around(func(float64) float64 { return 0 })
	last := len(times) - 1
	if eq.Has(SingularEdge) || c.hi-c.lo < 1.4*(edges[1][last]-edges[0][last]) {
		return
	}
	middle := eq.unit.Mean
	if eq.Has(StateDrift) {
		fitted := numeric.Fit(polyline(times, centre), 0, eq.problem.Horizon)
		middle = fitted.At
	}
	if lo, hi := around(middle); hi-lo < c.hi-c.lo {
		c.lo, c.hi, c.centre = lo, hi, middle
	}
}

// enclosed reports that two nearby walls bound the process at all times.
func (eq *Equation) enclosed() bool {
	p := eq.problem
	if len(p.Dates) > 0 || !p.Watches(0) || !p.Watches(p.Horizon) {
		return false
	}
	for _, t := range numeric.Even(0, p.Horizon, 16) {
		if lower, upper := eq.boundaries(t, t); !(upper-lower < 30*math.Sqrt(p.Horizon)) {
			return false
		}
	}
	return true
}

// spread returns sample times, the centre of the law at each, and its reach.
func (eq *Equation) spread() (times, centre []float64, stray reach, err error) {
	if eq.Has(StateDrift) {
		return eq.envelope()
	}
	horizon, jumps := eq.problem.Horizon, eq.unit.Jumps()
	if jumps.Rate*horizon > 1e4 {
		return nil, nil, nil, fault.Unsupported("about %.3g jumps are expected, and the limit is 10000", jumps.Rate*horizon)
	}
	times = numeric.Even(0, horizon, 8)
	if eq.unit.Varies() {
		_, knots := eq.unit.Times()
		times = numeric.Edges(0, horizon, numeric.Even(0, horizon, 64), knots)
	}
	centre = make([]float64, len(times))
	for k, t := range times {
		centre[k] = eq.unit.Mean(t)
	}
	return times, centre, func(side, sigmas float64) []float64 {
		edge := make([]float64, len(times))
		for k := range edge {
			// Each sample answers for the time up to the next.
			t := times[min(k+1, len(times)-1)]
			edge[k] = sigmas * math.Sqrt(eq.unit.Clock(t))
			if jumps.Rate > 0 {
				for _, c := range jumps.Mixture(process.Normal{Weight: 1, Variance: eq.unit.Clock(t)}, t, math.Exp(-sigmas*sigmas/2)) {
					edge[k] = max(edge[k], side*c.Mean+math.Sqrt(max(0, sigmas*sigmas+2*math.Log(c.Weight))*c.Variance))
				}
			}
			edge[k] *= side
		}
		return edge
	}, nil
}

// growth bounds what a path that ends at centre + offset, or nearer, can be paid.
// Values beyond a boundary do not count, and a NaN is left for the march to report.
func (eq *Equation) growth(centre, offset float64) (size float64) {
	p := eq.problem
	lower, upper := math.Inf(-1), math.Inf(1)
	if n := len(p.Dates); p.Watches(p.Horizon) && (n == 0 || p.Dates[n-1] >= p.Horizon*(1-roundoff)) {
		lower, upper = p.Boundaries(p.Horizon)
	}
	state := func(t, y float64) float64 { return min(max(eq.unit.FromUnit(t, y), lower), upper) }
	onLower, onUpper := p.Rebates()
	rebate := max(math.Abs(onLower.At(p.Horizon, 0)), math.Abs(onUpper.At(p.Horizon, 0)))
	for _, share := range [...]float64{-0.25, 0, 0.5, 1} {
		y := centre + share*offset
		x := state(p.Horizon, y)
		paid := math.Abs(p.Payoff.At(0, x))
		if math.IsInf(paid, 0) && (x == lower || x == upper || share < 1) {
			continue
		}
		paid = max(paid, rebate) * eq.discount(p.Horizon)
		if p.Potential.ReadsX() {
			// The potential along a straight path to y, by Simpson's rule.
			mean := (p.Potential.At(0, p.Start) + 4*p.Potential.At(p.Horizon/2, state(p.Horizon/2, y/2)) + p.Potential.At(p.Horizon, x)) / 6
			paid = max(paid, 1) * math.Exp(max(0, -mean*p.Horizon))
		}
		if paid > size {
			size = paid
		}
	}
	return size
}
