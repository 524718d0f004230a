package corridor

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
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

	problem     Problem
	unit        *process.Unit
	faults      fault.Latch
	features    Feature
	discount    func(t float64) float64
	paid        [2]fn.Func // the rebate on each side
	recentWalls [2]struct{ time, lower, upper float64 }
	cuts        cuts
	edges       [2]float64 // the singular edges that serve as cuts, or infinities
	pole        float64    // the y of x = 0 if the drift is infinite there, or else 0
	gates       []Gate     // one before each leg, and one after the last
	payoff      func(y float64) float64
	shape       fn.Shape // of the payoff
	cutError    float64
	external    bool      // y is the trigger asset, not the one that the payoff reads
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
	SingularEdge                         // an end of the domain, not a wall, at which μ has a pole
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
)

// newEquation reduces a knock-out in one factor, or with a trigger asset, to its equation.
func newEquation(p Problem, o Options, purpose marchFor) (*Equation, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if _, ok := p.Model.(process.GBMVasicek); ok {
		return nil, fault.Unsupported("it cannot take a stochastic short rate (gbm-vasicek)")
	}
	if p.Occupation != nil {
		return nil, fault.Unsupported("it cannot take a payoff in the occupation time tau")
	}
	if side, _ := p.knockedAtStart(); p.KnockIn || side != "" {
		return nil, fault.Unsupported("an equation describes a knock-out that starts inside; call Solve")
	}
	eq := &Equation{Tol: o.Tol, MinSteps: 1, external: p.Trigger != nil, edges: [2]float64{math.Inf(-1), math.Inf(1)}}
	var err error
	if p, err = p.OnTrigger(); err != nil {
		return nil, err
	}
	p.Payoff = p.Payoff.Or(1)
	eq.problem = p
	if eq.unit, err = newUnit(p); err != nil {
		return nil, err
	}
	eq.classify()
	for _, stage := range []func(marchFor) error{eq.placeCuts, eq.layLegs, eq.scanPayoff} {
		if err := stage(purpose); err != nil || eq.Err() != nil {
			return nil, cmp.Or(eq.Err(), err)
		}
	}
	if eq.Has(Jumps) && eq.Has(Walls) {
		return nil, fault.Unsupported("it cannot take continuous monitoring with jumps; give discrete dates, such as monitoring = 250")
	}
	return eq, nil
}

func newUnit(p Problem) (*process.Unit, error) { return process.NewUnit(p.Model, p.Start, p.Horizon) }

// classify sets the features that do not depend on the legs, and the discount.
func (eq *Equation) classify() {
	p := eq.problem
	eq.flag(Dates, len(p.Dates) > 0 && (p.Lower.IsSet() || p.Upper.IsSet()))
	eq.flag(StateDrift, !eq.unit.Additive())
	eq.flag(Jumps, eq.unit.Jumps().Rate > 0)
	eq.flag(StatePotential, p.Potential.ReadsX())
	eq.flag(StatePotential|ComplexPotential, !p.PotentialImag.IsZero())

	if m, ok := p.Model.(process.Diffusion); ok && !eq.unit.Moves() && math.IsInf(m.Drift.At(p.Horizon, 0), 0) {
		eq.pole = eq.unit.ToUnit(p.Horizon, 0)
	}
	eq.paid[0], eq.paid[1] = p.Rebates()
	eq.discount = eq.unit.Discounter(p.Potential)
}

func (eq *Equation) flag(f Feature, on bool) {
	if on {
		eq.features |= f
	}
}

// scanPayoff finds the payoff's breaks, unless every path leaves before the horizon.
func (eq *Equation) scanPayoff(marchFor) error {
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
	// The cuts lie further out than the target asks by as much as the payoff tilts the law.
	plain := math.Sqrt(-2 * eq.cuts.logTarget)
	tilt := (eq.cuts.sigmas - plain) * math.Sqrt(dt/eq.problem.Horizon)
	if eq.Has(Jumps) {
		tilt = eq.cuts.sigmas - plain
	}
	return math.Sqrt(2*(math.Log(max(1, float64(steps)/4))-eq.cuts.logTarget)) + tilt
}

// Duration returns the time from the first leg to the last.
func (eq *Equation) Duration() float64 { return eq.Legs[len(eq.Legs)-1].T1 - eq.Legs[0].T0 }

// Terminal returns the data at the end of the last leg.
func (eq *Equation) Terminal() *Data {
	gate := eq.gates[len(eq.Legs)]
	return &Data{Gate: gate, Breaks: withEnds(gate, eq.shape.Breaks), Knots: eq.shape.Knots,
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
// equal steps would stride over a feature of a boundary or coefficient.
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
