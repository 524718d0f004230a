package corridor

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// Equation is a problem as a kernel sees it:
//
//	∂v/∂t + μ ∂v/∂y + ½ ∂²v/∂y² − V v = 0,
//
// to be solved backward to the start, y = 0. Times are on the clock of
// [process.Unit] and need not begin at 0. Discounting that does not depend on the
// state is already folded into the payoff and the rebates.
//
// An Equation serves one solve and is not safe for concurrent use.
type Equation struct {
	// Legs divide the time into stretches on which everything is smooth.
	Legs []Leg
	// Tol is the tolerance asked for, or 0 for a run at a fixed n.
	Tol float64
	// MinSteps is the fewest steps that a [Pacer] should take in a leg. It exceeds 1
	// when every layer is being kept.
	MinSteps int

	*reduced
	purpose     marchFor
	faults      fault.Latch
	features    Feature
	recentWalls [2]struct{ time, lower, upper float64 }
	cuts        domain.Cuts
	size        float64 // of the value that they were placed for
	cutError    float64
	gates       []Gate // one before each leg, and one after the last
	payoff      func(y float64) float64
	shape       fn.Shape  // of the payoff
	plain       **sheet   // for a knock-in, where the value that it knocks into is put
	reversed    bool      // the equation is the forward one, in negated time
	ahead       *Equation // for a reversed equation, the same legs in forward time
}

// Feature is a set of things that an equation may contain.
type Feature uint

// The features.
const (
	Walls            Feature = 1 << iota // continuously monitored boundaries
	WallRebates                          // rebates paid on them
	Dates                                // discrete monitoring
	StateDrift                           // a drift μ that depends on y
	RoughDrift                           // a kink or jump of μ in y
	StatePotential                       // a potential V
	RoughPotential                       // a kink or jump of V in y
	ComplexPotential                     // an imaginary part of V
	Jumps                                // Merton jumps
	SingularEdge                         // an end of the domain, not a wall, at which μ has a pole; see [End]
	SingularStart                        // a μ or V that depends on y and is unbounded at t = 0
	StateRebates                         // rebates that depend on y, which only [Data.At] and [Leg.Rebates] show
	RoughFlux                            // a forward equation whose μ has a kink, jump or pole, so that its V is of no use
)

var featureNames = [...]string{
	"continuous monitoring",
	"a rebate under continuous monitoring",
	"discrete monitoring",
	"a drift or vol that depends on x",
	"a drift or vol with a kink or jump in x",
	"a potential that depends on x or is complex",
	"a potential with a kink or jump in x",
	"a complex potential",
	"jumps",
	"a process that comes close to a point where its vol vanishes or its drift blows up",
	"a coefficient that depends on x and is infinite at t = 0",
	"a rebate that depends on x",
	"exit laws under a drift or vol with a kink, jump or singular point in x",
}

// Has reports whether the equation has any of the features.
func (eq *Equation) Has(f Feature) bool { return eq.features&f != 0 }

// Require returns an error that names a feature outside the supported set, if the
// equation has one. List what a kernel supports: later releases may add features.
func (eq *Equation) Require(supported Feature) error {
	for i, name := range featureNames {
		if eq.Has(1 << i &^ supported) {
			return fault.Unsupported("it cannot take %s", name)
		}
	}
	return nil
}

// marchFor is what a march is for, which decides how the legs and cuts are laid.
type marchFor int

const (
	forValue marchFor = iota
	forSurface
	forDensity
	forRebates // the plain value, which a knock-in is paid
)

// equation cuts the domain and lays the legs.
func (r *reduced) equation(aim domain.Aim, purpose marchFor) (*Equation, error) {
	return r.fill(&Equation{purpose: purpose}, aim)
}

func (r *reduced) knockInEquation(aim domain.Aim) (*Equation, error) {
	return r.fill(&Equation{features: StateRebates, plain: new(*sheet)}, aim)
}

func (r *reduced) fill(eq *Equation, aim domain.Aim) (_ *Equation, err error) {
	eq.reduced, eq.Tol, eq.MinSteps, eq.size = r, aim.Tol, 1, aim.Size
	eq.classify()
	if eq.cuts, err = r.survey.Cut(aim); err != nil {
		return nil, err
	}
	eq.cutError = eq.cuts.Error
	if err := eq.layLegs(aim); err != nil || eq.Err() != nil {
		return nil, cmp.Or(eq.Err(), err)
	}
	if err := eq.scanPayoff(); err != nil || eq.Err() != nil {
		return nil, cmp.Or(eq.Err(), err)
	}
	if eq.Has(Jumps) && eq.Has(Walls) {
		return nil, fault.Unsupported("it cannot take continuous monitoring with jumps; give discrete dates, such as monitoring = 250")
	}
	return eq, nil
}

// classify sets the features that do not depend on the legs.
func (eq *Equation) classify() {
	p := eq.problem
	eq.flag(Dates, len(p.Dates) > 0 && eq.bounded())
	eq.flag(StateDrift, !eq.unit.Additive())
	eq.flag(Jumps, eq.unit.Jumps().Rate > 0)
	eq.flag(StatePotential, p.Potential.ReadsX())
	eq.flag(StatePotential|ComplexPotential, !p.PotentialImag.IsZero())
	eq.flag(SingularStart, eq.onset > 0 && eq.Has(StateDrift|StatePotential))
}

// guessed reports that some leg ends at a cut whose error is only an estimate.
func (eq *Equation) guessed() bool {
	return !eq.survey.Certain() && slices.ContainsFunc(eq.Legs, func(l Leg) bool { return !l.LowerWall || !l.UpperWall })
}

func (eq *Equation) flag(f Feature, on bool) {
	if on {
		eq.features |= f
	}
}

// scanPayoff finds the payoff's breaks, unless every path leaves before the horizon.
func (eq *Equation) scanPayoff() error {
	if eq.payoff != nil {
		return nil
	}
	p := eq.problem
	last, gate := &eq.Legs[len(eq.Legs)-1], eq.gates[len(eq.Legs)]
	state := func(y float64) float64 { return eq.unit.FromUnit(last.end, y) }
	discount := eq.discount(p.Horizon)
	eq.payoff = func(y float64) float64 {
		x := state(y)
		return discount * eq.faults.Check("payoff", p.Payoff.At(0, x), math.NaN(), x)
	}
	span := last.Span(last.T1)
	lo, hi := max(span.Lo, gate.Lo), min(span.Hi, gate.Hi)
	for i := 0.5; i < 8; i++ {
		eq.payoff(lo + (hi-lo)*i/8)
	}
	if eq.shape = p.Payoff.ScanX(0, state, lo, hi); eq.shape.Irregular {
		return fault.Invalid("payoff", "is too irregular to integrate between x = %.6g and %.6g; simplify it", state(lo), state(hi))
	}
	return nil
}

// Err returns the first bad value that a coefficient has given. The marching loop
// checks it after every step.
func (eq *Equation) Err() error {
	if err := eq.unit.Err(); err != nil {
		return err
	}
	return eq.faults.Err()
}

// CutError bounds the error from cutting the domain short.
func (eq *Equation) CutError() float64 { return eq.cutError }

// Reach returns how many standard deviations a step of length dt must cover, for the
// part missed in the given number of steps to stay within CutError.
func (eq *Equation) Reach(steps int, dt float64) float64 {
	plain, sigmas := eq.cuts.Plain, max(eq.cuts.Sigmas, eq.cuts.Plain)
	tries := 2 * math.Log(max(1, float64(steps)/4))
	if eq.Has(Jumps) || eq.Depth() > ordinaryDepth || !eq.paid[0].IsZero() || !eq.paid[1].IsZero() {
		// A path that matters may go the whole way in one step.
		return math.Sqrt(tries + sigmas*sigmas)
	}
	// The cuts lie further out than the target asks by as much as the payoff tilts the law.
	_, deviation := eq.survey.Law(eq.problem.Horizon)
	return math.Sqrt(tries+plain*plain) + (sigmas-plain)*min(1, math.Sqrt(dt)/min(deviation, math.Sqrt(eq.problem.Horizon)))
}

// ordinaryDepth is that of a payoff that grows as an option's does.
const ordinaryDepth = 6.8

// Depth returns by how many factors of e the solution may have to fall, from where most is
// paid to the start, with its relative accuracy intact. It is below 10 unless the paths
// that matter are rare.
func (eq *Equation) Depth() float64 { return eq.cuts.Depth }

// Forward reports that the solution is a density, in negated time. Then V is −∂μ/∂y, so
// the equation is also the conservation law ∂v/∂t + ∂(μv + ½ ∂v/∂y)/∂y = 0.
func (eq *Equation) Forward() bool { return eq.reversed }

// Law returns about the centre and the standard deviation of y at time t, boundaries aside.
func (eq *Equation) Law(t float64) (centre, deviation float64) { return eq.survey.Law(eq.calendar(t)) }

// Duration returns the time from the first leg to the last.
func (eq *Equation) Duration() float64 { return eq.Legs[len(eq.Legs)-1].T1 - eq.Legs[0].T0 }

// Terminal returns the data at the end of the last leg.
func (eq *Equation) Terminal() *Data {
	gate := eq.gates[len(eq.Legs)]
	return &Data{Gate: gate, Breaks: withEnds(gate, eq.shape.Breaks), Knots: eq.shape.Knots, outside: eq.knockedInto(len(eq.Legs)),
		inside: func(y float64) (float64, float64) { return eq.payoff(y), 0 }}
}

func withEnds(g Gate, points []float64) []float64 {
	edges := numeric.Edges(g.Lo, g.Hi, points)
	if math.IsInf(edges[0], 0) {
		edges = edges[1:]
	}
	if n := len(edges); n > 0 && math.IsInf(edges[n-1], 0) {
		edges = edges[:n-1]
	}
	return edges
}

func (eq *Equation) calendar(t float64) float64 { return eq.unit.Time(math.Abs(t)) }

// Mean returns the integral of μ up to time t, from an arbitrary origin. It is NaN
// with [StateDrift].
func (eq *Equation) Mean(t float64) float64 { return eq.unit.Mean(eq.calendar(t)) }

// Increment returns the law of the change in y between two times, as a mixture that
// misses less than tol of the probability. It does not apply with [StateDrift].
func (eq *Equation) Increment(t0, t1, tol float64) []process.Normal {
	jumps := eq.unit.Jumps()
	if eq.reversed {
		jumps.Mean = -jumps.Mean
	}
	base := process.Normal{Weight: 1, Mean: eq.Mean(t1) - eq.Mean(t0), Variance: t1 - t0}
	return jumps.Mixture(base, math.Abs(eq.calendar(t1)-eq.calendar(t0)), tol)
}

// Doubling returns the levels first, 2·first, … up to last, leaving out those whose
// equal steps would stride over a feature of a boundary or coefficient, or over rare paths.
func (eq *Equation) Doubling(first, last int) []int {
	for i := range eq.Legs {
		leg := &eq.Legs[i]
		// Knots crowd toward a singular end without marking anything to be missed.
		margin := (leg.T1 - leg.T0) / 16
		for k := 3; k < len(leg.Knots); k++ {
			a, b := leg.Knots[k-3], leg.Knots[k]
			for a > leg.T0+margin && b < leg.T1-margin && (leg.T1-leg.T0)/float64(leg.Steps(first)) > b-a && 8*first <= last {
				first *= 2
			}
		}
	}
	// Until a step is short beside the rarity of the paths that matter, it may miss them all.
	for depth := eq.Depth(); depth > 12 && float64(len(eq.Legs)*eq.Legs[0].Steps(first)) < 2*depth && first <= last; {
		first *= 2
	}
	return grid.Doubling(first, last)
}

// Local turns v and its first two derivatives in y at the start into derivatives in
// the problem's own variables. It returns nil if y is a trigger asset.
func (eq *Equation) Local(v complex128, slope, curvature float64) *Local {
	if eq.external {
		return nil
	}
	leg := &eq.Legs[0]
	y, drift, re, im := []float64{eq.beside()}, []float64{0}, []float64{0}, []float64{0}
	leg.Drift(drift, leg.T0, y)
	leg.Potential(re, im, leg.T0, y)
	first, second := eq.unit.Stretch(leg.begin, y[0])
	local := &Local{Delta: slope / first}
	local.Gamma = (curvature - local.Delta*second) / (first * first)
	// The equation gives ∂v/∂t; the start is y = 0 at all times, however the chart moves.
	rate := eq.unit.Rate(leg.begin)
	if p := eq.problem; !p.Potential.ReadsX() {
		rate += p.Potential.At(leg.begin, 0)
	}
	local.Theta = rate*real(v) - eq.unit.Pace(leg.begin)*(drift[0]*slope+curvature/2-real(complex(re[0], im[0])*v))
	if eq.Has(Jumps) {
		local.Theta = math.NaN()
	}
	return local
}

// beside is a point just above the start. A start on a step of the potential takes
// its second derivative from there.
func (eq *Equation) beside() float64 { return 1e-13 * math.Sqrt(eq.problem.Horizon) }
