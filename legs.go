package corridor

import (
	"math"
	"sort"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// layout is the state of dividing the horizon into legs, in calendar time.
type layout struct {
	*Equation
	closed bool // every path has left, so there are no more legs
}

func (eq *Equation) layLegs(aim domain.Aim) error {
	lay := layout{Equation: eq}
	stops := merge(numeric.Edges(0, eq.problem.Horizon, eq.dates), eq.breaks)
	if eq.purpose != forValue {
		stops = lay.grade(stops, aim.Margin)
	}
	eq.Legs, eq.gates = make([]Leg, 0, len(stops)), append(make([]Gate, 0, len(stops)), openGate())
	for i := 1; i < len(stops) && !lay.closed && eq.Err() == nil; i++ {
		lay.add(stops[i-1], stops[i], 2)
	}
	for i := range eq.Legs {
		leg := &eq.Legs[i]
		leg.index = i
		if !(leg.T1 > leg.T0) {
			return fault.Unsupported("no time passes between two dates near t = %g; merge them", leg.begin)
		}
		eq.flag(SingularEdge, leg.lumped(0) || leg.lumped(1))
		eq.flag(Walls, leg.LowerWall || leg.UpperWall)
		eq.flag(WallRebates, leg.LowerWall && !eq.paid[0].IsZero() || leg.UpperWall && !eq.paid[1].IsZero())
	}
	if len(eq.Legs) == 0 {
		return fault.Unsupported("the boundaries close on the start at once; widen them")
	}
	return nil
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
func (lay *layout) grade(stops []float64, margin float64) []float64 {
	lay.MinSteps = max(2, min(16, 512/len(stops)))
	if lay.Has(Jumps) {
		// With jumps, the work grows as the square of the steps.
		lay.MinSteps = min(lay.MinSteps, max(4, 32/len(stops)))
	}
	// Two levels with the same times could not show the error of interpolating between them.
	lay.MinSteps += int(math.Ceil(float64(lay.MinSteps) * min(margin, 2) / 2))
	if lay.Tol == 0 && lay.purpose == forSurface {
		return stops
	}
	var extra []float64
	for i := 1; i < len(stops); i++ {
		depth := 6 / (len(stops) - 1)
		switch {
		case lay.purpose == forRebates && i == len(stops)-1:
			depth = 7
		case lay.Has(Dates | Jumps):
			depth = 0
		case lay.purpose == forSurface && i == len(stops)-1:
			depth = 7
		}
		if lay.purpose != forDensity {
			extra = append(extra, numeric.Toward(stops[i], stops[i-1], 0.25, depth)...)
		} else if i > 1 {
			extra = append(extra, numeric.Toward(stops[i-1], stops[i], 0.25, depth)...)
		}
	}
	if stops = merge(stops, extra); lay.purpose == forDensity {
		stops = numeric.Edges(0, lay.problem.Horizon, stops, numeric.Toward(0, stops[1], 0.25, lay.headStart(stops[1])))
	}
	return stops
}

// add appends the legs from one stop to the next. While it has splittings left, it first
// splits where a wall comes into reach or a level leaves the domain.
func (lay *layout) add(from, to float64, splittings int) {
	leg, whole := lay.newLeg(from, to), to
	stops := within(from, to, append(lay.placeWalls(&leg), leg.placeEdges()...))
	if len(stops) <= 2 || splittings < 2 {
		if to = lay.closeEarly(&leg, from, to); to == from {
			return
		}
		stops = within(from, to, leg.placeLevels())
	}
	if splittings > 0 && len(stops) > 2 {
		// If the leg has closed early, its last part does so again.
		lay.closed, lay.payoff, stops[len(stops)-1] = false, nil, whole
		for i := 1; i < len(stops) && !lay.closed; i++ {
			lay.add(stops[i-1], stops[i], splittings-1)
		}
		return
	}
	if n := len(lay.Legs); n > 0 {
		lay.gates[n] = lay.narrow(lay.gates[n], &lay.Legs[n-1], &leg)
		lay.trim(&leg, lay.gates[n])
	}
	for _, t := range lay.knotsIn(&leg) {
		leg.Knots = append(leg.Knots, lay.unit.Clock(t))
	}
	lay.Legs, lay.gates = append(lay.Legs, leg), append(lay.gates, lay.dateGate(&leg, to))
}

func (lay *layout) newLeg(from, to float64) Leg {
	leg := Leg{T0: lay.unit.Clock(from), eq: lay.Equation, cuts: lay.cuts, stop: to}
	// Just inside, a function that jumps at a stop takes this leg's side.
	inset := min(4*roundoff*lay.problem.Horizon, (to-from)/4, 1e3*roundoff*to)
	if leg.begin = from + inset; from == 0 {
		leg.begin = max(1e-300, min(lay.onset, to/4))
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
	width := leg.cuts.Hi - leg.cuts.Lo
	if math.IsInf(width, 0) {
		width = 2 * leg.cuts.Sigmas * math.Sqrt(leg.T1)
	}
	for side, wall := range [2]*bool{&leg.LowerWall, &leg.UpperWall} {
		if ![2]fn.Func{p.Lower, p.Upper}[side].IsSet() {
			continue
		}
		ending := leg.cuts.Endings[side]
		if math.IsInf([2]float64{leg.cuts.Lo, leg.cuts.Hi}[side], 0) {
			*wall = true
			continue
		}
		// beyond is how far the wall is outside the cut, in widths of the domain.
		beyond := func(t float64) float64 {
			lower, upper := lay.boundaries(t, t)
			if ending != nil {
				// Next to an edge, a wall counts for as long as y can tell it from the edge.
				return math.Copysign(1, [2]float64{ending.Limit(t) - lower, upper - ending.Limit(t)}[side])
			}
			lo, hi := leg.cuts.At(t)
			return min([2]float64{lo - lower, upper - hi}[side]/width, 1e6)
		}
		nearest, farthest := math.Inf(1), math.Inf(-1)
		for _, t := range samples {
			gap := beyond(t)
			nearest, farthest = min(nearest, gap), max(farthest, gap)
		}
		if *wall = nearest < 0; *wall && farthest > 0.3 {
			splits = append(splits, numeric.Roots(func(t float64) float64 { return beyond(t) - 0.1 }, samples, 0)...)
		}
	}
	return splits
}

// dateGate returns the gate at the end of a leg, which is open unless that is a date.
func (lay *layout) dateGate(leg *Leg, t float64) Gate {
	gate := openGate()
	if !lay.isDate(t) || lay.closed {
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
	if lay.purpose != forValue || lay.Has(StateDrift|Jumps|StateRebates) || leg.LowerWall || leg.UpperWall || !leg.cuts.Still() {
		return
	}
	margin := (leg.cuts.Sigmas + 1) * math.Sqrt(leg.T1-leg.T0)
	start := lay.unit.Mean(leg.begin)
	drifted := max(math.Abs(lay.unit.Mean(leg.end)-start), math.Abs(lay.unit.Mean((leg.begin+leg.end)/2)-start))
	for _, t := range lay.knotsIn(leg) {
		drifted = max(drifted, math.Abs(lay.unit.Mean(t)-start))
	}
	margin += drifted
	// Rounded, so that legs of equal length get exactly the same grid.
	margin = float64(float32(margin))
	leg.cuts.Lo, leg.cuts.Hi = max(leg.cuts.Lo, entry.Lo-margin), min(leg.cuts.Hi, entry.Hi+margin)
}

// knotsIn returns the knots strictly inside a leg, in calendar time.
func (r *reduced) knotsIn(leg *Leg) []float64 {
	first := numeric.Above(r.knots, leg.begin)
	if leg.begin == r.onset {
		first--
	}
	return r.knots[first:max(first, sort.SearchFloat64s(r.knots, leg.end))]
}
