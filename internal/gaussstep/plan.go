package gaussstep

import (
	"math"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/kernel"
)

// Exact reports that one step spans a leg without error, so that only the quadrature
// is refined and n counts nodes. At a fixed n, a drift in y always takes n steps.
func Exact(eq *kernel.Equation) bool {
	return !eq.Has(kernel.Walls|kernel.StatePotential|kernel.StateRunning) && (!eq.Has(kernel.StateDrift) || eq.Tol > 0 && eq.MinSteps == 1 && eq.Affine())
}

// Widest returns the largest size of the slices at the ends of the legs, when each
// leg takes its fewest steps.
func Widest(eq *kernel.Equation, size func(grid.Span) float64) (widest float64) {
	length := func(i int) float32 { return float32(eq.Legs[i].T1 - eq.Legs[i].T0) }
	for i := range eq.Legs {
		leg := &eq.Legs[i]
		if leg.Repeats > 0 && i+1 < len(eq.Legs) && length(i-1) == length(i) && length(i) == length(i+1) {
			continue
		}
		span := leg.Exit()
		span.Before = (leg.T1 - leg.T0) / float64(eq.MinSteps)
		if i+1 < len(eq.Legs) {
			span.After = (eq.Legs[i+1].T1 - leg.T1) / float64(eq.MinSteps)
		}
		widest = max(widest, size(span))
	}
	return widest
}

// Times appends the times of a leg at resolution n.
func Times(dst []float64, eq *kernel.Equation, leg *kernel.Leg, n int) []float64 {
	return leg.Even(dst, Steps(eq, leg, n))
}

// Steps returns the number of steps in a leg at resolution n.
func Steps(eq *kernel.Equation, leg *kernel.Leg, n int) int {
	switch {
	case Exact(eq):
		return eq.MinSteps
	case eq.Tol == 0:
		return leg.Steps(n)
	}
	return max(eq.MinSteps, leg.Steps(n))
}

// Stepping returns the plan when n counts time steps. Refinement begins where a step
// resolves the drift and the corridor, since coarser values would spoil extrapolation.
func Stepping(eq *kernel.Equation) kernel.Plan {
	plan, first := kernel.Plan{Powers: []float64{2, 2.5, 3, 3.5}, Gain: 24, Concurrent: true}, 8
	switch {
	case !eq.Has(kernel.Walls):
		plan.Powers = []float64{2, 3, 4}
		if eq.Has(kernel.Dates) {
			first = 2
		}
	case len(eq.Legs) == 1 && len(eq.Legs[0].Knots) == 0:
		first = 2
	}
	if eq.Has(kernel.RoughRunning) {
		// The lower order shows where a level meets the start, or a barrier on a date.
		plan.Powers, plan.Gain = []float64{1.5, 2, 2.5, 3}, 12
	}
	const last = 1 << 15
	for i := 0; i < len(eq.Legs); i += 1 + len(eq.Legs)/16 {
		leg := &eq.Legs[i]
		rate := stiffness(eq, leg)
		for first <= last && rate*(leg.T1-leg.T0) > float64(leg.Steps(first)) {
			first *= 2
		}
	}
	plan.Levels = eq.Doubling(first, last)
	return plan
}

// stiffness is the inverse of the longest step that resolves the leg.
func stiffness(eq *kernel.Equation, leg *kernel.Leg) (rate float64) {
	if leg.LowerWall || leg.UpperWall {
		speed, span := leg.Speed(), leg.Span(leg.T0)
		rate = max(speed*speed/4, 2/((span.Hi-span.Lo)*(span.Hi-span.Lo)))
	}
	for k := 0.0; k <= 4 && (leg.LowerMirror || leg.UpperMirror) && leg.LowerWall && leg.UpperWall; k++ {
		// No path may feel both sides within a step. Where one absorbs, few are left by the time it closes in.
		if span := leg.Span(leg.T0 + k/4*(leg.T1-leg.T0)); k == 0 || leg.LowerMirror == leg.UpperMirror {
			rate = max(rate, 24/((span.Hi-span.Lo)*(span.Hi-span.Lo)))
		}
	}
	if !eq.Has(kernel.StateDrift) {
		return rate
	}
	// A step follows the centre only to second order, and must not lose it by a deviation.
	var centres [4]float64
	for k := range centres {
		centres[k], _ = eq.Law(leg.T0 + float64(k)*(leg.T1-leg.T0)/4)
	}
	if _, deviation := eq.Law(leg.T1); leg.T1-leg.T0 > eq.Duration()/4 {
		jerk := math.Abs(centres[3] - 3*centres[2] + 3*centres[1] - centres[0])
		rate = max(rate, 4*math.Sqrt(jerk/deviation)/(leg.T1-leg.T0))
	}
	const cells = 32
	var ys, drift [cells + 1]float64
	for _, t := range [...]float64{leg.T0, (leg.T0 + leg.T1) / 2, leg.T1} {
		span := leg.Span(t)
		step := (span.Hi - span.Lo) / cells
		for j := range ys {
			ys[j] = min(span.Lo+float64(j)*step, span.Hi)
		}
		leg.Drift(drift[:], t, ys[:])
		for j := range cells {
			rate = max(rate, 2*math.Abs(drift[j+1]-drift[j])/step)
		}
	}
	return rate
}

// Reach returns how many standard deviations a step of length dt must cover.
func Reach(eq *kernel.Equation, leg *kernel.Leg, n int, dt float64) float64 {
	return eq.Reach(len(eq.Legs)*Steps(eq, leg, n), dt)
}

// Dearness is how many times the usual a step costs, for reaching further or being taken twice.
func Dearness(eq *kernel.Equation) float64 {
	dearness := max(1, eq.Reach(1, eq.Duration())/9)
	if eq.Has(kernel.WallRebates|kernel.Running) && (eq.Depth() > deep || eq.Has(kernel.Mirrors)) {
		dearness *= 2
	}
	if eq.Has(kernel.Mirrors | kernel.RoughRunning) {
		dearness *= 4
	}
	return dearness
}
