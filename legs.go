package corridor

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// layout is the state of dividing the horizon into legs, in calendar time.
type layout struct {
	*Equation
	purpose marchFor
	knots   []float64
	dates   []float64 // those in the window
	closed  bool      // every path has left, so there are no more legs
}

func (eq *Equation) layLegs(purpose marchFor) error {
	p := eq.problem
	lay := layout{Equation: eq, purpose: purpose, dates: make([]float64, 0, len(p.Dates))}
	for _, t := range p.Dates {
		if t > p.Horizon*(1-roundoff) {
			t = p.Horizon
		}
		if eq.Has(Dates) && p.Watches(t) {
			lay.dates = append(lay.dates, t)
		}
	}
	stops, err := lay.stops()
	if err != nil {
		return err
	}
	if purpose != forValue {
		stops = lay.grade(stops)
	}
	eq.Legs, eq.gates = make([]Leg, 0, len(stops)), append(make([]Gate, 0, len(stops)), openGate())
	for i := 1; i < len(stops) && !lay.closed && eq.Err() == nil; i++ {
		lay.add(stops[i-1], stops[i], true)
	}
	for i := range eq.Legs {
		leg := &eq.Legs[i]
		leg.index = i
		if !(leg.T1 > leg.T0) {
			return fault.Unsupported("no time passes between two dates near t = %g; merge them", leg.begin)
		}
		eq.flag(Walls, leg.LowerWall || leg.UpperWall)
		eq.flag(WallRebates, leg.LowerWall && !eq.paid[0].IsZero() || leg.UpperWall && !eq.paid[1].IsZero())
	}
	if len(eq.Legs) == 0 {
		return fault.Unsupported("the boundaries close on the start at once; widen them")
	}
	return nil
}

// stops returns the times at which something is not smooth, and collects the knots.
func (lay *layout) stops() ([]float64, error) {
	p, w := lay.problem, lay.problem.Monitored()
	breaks, knots := lay.unit.Times()
	scan := func(key string, f fn.Func, from, to float64) {
		if !f.ReadsT() {
			return
		}
		shape := f.ScanT(func(float64) float64 { return p.Start }, from, to)
		breaks, knots = append(breaks, shape.Breaks...), append(knots, shape.Knots...)
		if shape.Irregular {
			lay.faults.Fail(fault.Invalid(key, "is too irregular in t to resolve; simplify it"))
		}
	}
	scan("potential", p.Potential, 0, p.Horizon)
	scan("potential_imag", p.PotentialImag, 0, p.Horizon)
	if len(p.Dates) == 0 && (p.Lower.IsSet() || p.Upper.IsSet()) {
		onLower, onUpper := p.Rebates()
		breaks = append(breaks, w.From, w.To)
		scan("lower", p.Lower, w.From, w.To)
		scan("upper", p.Upper, w.From, w.To)
		scan("rebate", onLower, w.From, w.To)
		scan("rebate", onUpper, w.From, w.To)
	}
	lay.knots = numeric.Edges(0, p.Horizon, knots)
	return merge(numeric.Edges(0, p.Horizon, lay.dates), breaks), lay.Err()
}

// merge adds to the sorted stops those extra times that are not within rounding of one.
func merge(stops, extra []float64) []float64 {
	if len(extra) == 0 {
		return stops
	}
	first, last := stops[0], stops[len(stops)-1]
	slack, previous := 1e-13*last, first
	var kept []float64
	for _, t := range numeric.Edges(first, last, extra) {
		i := max(1, sort.SearchFloat64s(stops, t))
		if min(t-stops[i-1], stops[i]-t, t-previous) > slack {
			kept, previous = append(kept, t), t
		}
	}
	return numeric.Edges(first, last, stops, kept)
}

func within(from, to float64, splits []float64) []float64 {
	if len(splits) == 0 {
		return nil
	}
	return merge([]float64{from, to}, splits)
}

// grade adds stops that close in on each rough time by factors of four, so that a
// kept solution is resolved at every time and not only at the start.
func (lay *layout) grade(stops []float64) []float64 {
	lay.MinSteps = max(1, min(16, 512/len(stops)))
	if lay.Has(Jumps) {
		// With jumps, the work grows as the square of the steps.
		lay.MinSteps = min(lay.MinSteps, max(4, 32/len(stops)))
	}
	if lay.Tol == 0 && lay.purpose == forSurface {
		return stops
	}
	var extra []float64
	for i := 1; i < len(stops); i++ {
		depth := 6 / (len(stops) - 1)
		switch {
		case lay.Has(Dates):
			depth = min(depth, 1)
		case lay.purpose == forSurface && i == len(stops)-1:
			depth = 7
		}
		if lay.purpose == forSurface {
			extra = append(extra, numeric.Toward(stops[i], stops[i-1], 0.25, depth)...)
		} else if i > 1 {
			extra = append(extra, numeric.Toward(stops[i-1], stops[i], 0.25, depth)...)
		}
	}
	if lay.purpose == forDensity {
		extra = append(extra, numeric.Toward(0, stops[1], 0.25, lay.headStart(stops[1]))...)
	}
	return merge(stops, extra)
}

// add appends the legs from one stop to the next. If it may split, it first does so
// where a wall comes into reach or a level leaves the domain.
func (lay *layout) add(from, to float64, maySplit bool) {
	leg := lay.newLeg(from, to)
	splits := lay.placeWalls(&leg)
	if len(splits) == 0 || !maySplit {
		if to = lay.closeEarly(&leg, from, to); to == from {
			return
		}
		splits = leg.placeLevels()
		maySplit = maySplit && !lay.closed
	}
	if stops := within(from, to, splits); maySplit && len(stops) > 2 {
		for i := 1; i < len(stops) && !lay.closed; i++ {
			lay.add(stops[i-1], stops[i], false)
		}
		return
	}
	if n := len(lay.Legs); n > 0 {
		lay.gates[n] = lay.narrow(lay.gates[n], &lay.Legs[n-1], &leg)
		lay.trim(&leg, lay.gates[n])
	}
	for _, t := range lay.knots[sort.SearchFloat64s(lay.knots, leg.begin):] {
		if t >= leg.end {
			break
		}
		if t > leg.begin {
			leg.Knots = append(leg.Knots, lay.unit.Clock(t))
		}
	}
	lay.Legs, lay.gates = append(lay.Legs, leg), append(lay.gates, lay.dateGate(&leg, to))
}

func (lay *layout) newLeg(from, to float64) Leg {
	leg := Leg{T0: lay.unit.Clock(from), eq: lay.Equation, cuts: lay.cuts}
	// Just inside, a function that jumps at a stop takes this leg's side.
	inset := min(4*roundoff*lay.problem.Horizon, (to-from)/4)
	if leg.begin = from + inset; from == 0 {
		leg.begin = 1e-300
	}
	leg.T1, leg.end = lay.unit.Clock(to), to-inset
	if lay.purpose == forDensity {
		lay.hug(&leg)
	}
	return leg
}

// placeWalls keeps the boundaries that a path can reach during the leg. It returns
// the times at which to split if one is within reach at some times and remote at others.
func (lay *layout) placeWalls(leg *Leg) (splits []float64) {
	p, middle := &lay.problem, (leg.begin+leg.end)/2
	if len(p.Dates) > 0 || !p.Watches(middle) {
		return nil
	}
	samples := numeric.Edges(leg.begin, leg.end, numeric.Even(leg.begin, leg.end, 16), lay.knots)
	width := leg.cuts.hi - leg.cuts.lo
	for side, wall := range [2]*bool{&leg.LowerWall, &leg.UpperWall} {
		if ![2]fn.Func{p.Lower, p.Upper}[side].IsSet() {
			continue
		}
		if math.IsInf(width, 0) {
			*wall = true
			continue
		}
		// beyond is how far the wall is outside the cut, in widths of the domain.
		beyond := func(t float64) float64 {
			lower, upper := lay.boundaries(t, t)
			lo, hi := leg.cuts.at(t)
			return min([2]float64{lo - lower, upper - hi}[side]/width, 1e6)
		}
		nearest, farthest := math.Inf(1), math.Inf(-1)
		for _, t := range samples {
			gap := beyond(t)
			nearest, farthest = min(nearest, gap), max(farthest, gap)
		}
		if *wall = nearest < 0; *wall && farthest > 0.5 {
			splits = append(splits, numeric.Roots(func(t float64) float64 { return beyond(t) - 0.1 }, samples, 0)...)
		}
	}
	return splits
}

// dateGate returns the gate at the end of a leg, which is open unless that is a date.
func (lay *layout) dateGate(leg *Leg, t float64) Gate {
	gate := openGate()
	if _, isDate := slices.BinarySearch(lay.dates, t); !isDate || lay.closed {
		return gate
	}
	gate.Lo, gate.Hi = lay.boundaries(t, leg.end)
	gate.Below, gate.Above = lay.rebates(t, !math.IsInf(gate.Lo, -1), !math.IsInf(gate.Hi, 1))
	lay.closeIfShut(&gate, leg)
	return gate
}

// narrow returns the gate between two legs: a path must also be inside the later
// leg's walls.
func (eq *Equation) narrow(gate Gate, earlier, later *Leg) Gate {
	if !later.LowerWall && !later.UpperWall {
		return gate
	}
	t := later.calendar(later.T0)
	lower, upper := eq.boundaries(t, earlier.calendar(earlier.T1))
	below, above := eq.rebates(t, later.LowerWall, later.UpperWall)
	if later.LowerWall {
		gate.Lo, gate.Below = lower, below
	}
	if later.UpperWall {
		gate.Hi, gate.Above = upper, above
	}
	return gate
}

// trim draws the cuts of a leg without walls in to where a path can get from its gate.
func (lay *layout) trim(leg *Leg, entry Gate) {
	if lay.purpose != forValue || lay.Has(StateDrift|Jumps) || leg.LowerWall || leg.UpperWall || leg.cuts.centre != nil {
		return
	}
	margin := (leg.cuts.sigmas + 1) * math.Sqrt(leg.T1-leg.T0)
	start := lay.unit.Mean(leg.begin)
	margin += max(math.Abs(lay.unit.Mean(leg.end)-start), math.Abs(lay.unit.Mean((leg.begin+leg.end)/2)-start))
	// Rounded, so that legs of equal length get exactly the same grid.
	margin = float64(float32(margin))
	leg.cuts.lo, leg.cuts.hi = max(leg.cuts.lo, entry.Lo-margin), min(leg.cuts.hi, entry.Hi+margin)
}
