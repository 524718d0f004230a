package greeks

import (
	"math"
	"slices"

	"github.com/corridor/corridor/kernel"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// wiener is a problem in terms of W.
type wiener struct {
	corridor.Problem
	unit     *process.Unit
	discount func(t float64) float64
}

func (v wiener) state(t, w float64) float64 { return v.unit.FromUnit(t, w+v.unit.Mean(t)) }

func (v wiener) walls(t float64) [2]float64 {
	lower, upper := v.Boundaries(t)
	return [2]float64{v.unit.ToUnit(t, lower) - v.unit.Mean(t), v.unit.ToUnit(t, upper) - v.unit.Mean(t)}
}

// features returns the times at which a wall may kink or jump, or changes quickly.
func (v wiener) features() (breaks, knots []float64) {
	breaks, knots = v.unit.Times()
	for _, f := range [...]fn.Func{v.Lower, v.Upper} {
		if f.ReadsT() {
			shape := f.ScanT(nil, 0, v.Horizon)
			breaks, knots = append(breaks, shape.Breaks...), append(knots, shape.Knots...)
		}
	}
	return breaks, knots
}

// jumps reports a jump of a wall. Paths leave there without touching it, so no term counts them.
func (v wiener) jumps() bool {
	breaks, _ := v.features()
	instant := 1e-12 * v.Horizon
	return slices.ContainsFunc(append(breaks, v.Horizon), func(t float64) bool {
		before, after := v.walls(t-instant), v.walls(min(t+instant, v.Horizon))
		differ := func(a, b float64) bool { return a != b && !(math.Abs(a-b) < 1e-4*math.Sqrt(v.Horizon)) }
		return differ(before[0], after[0]) || differ(before[1], after[1])
	})
}

// pencil is a member of a family and its two close neighbours.
type pencil struct {
	wiener
	down, up wiener
	step     float64 // from one neighbour to the other
}

func newPencil(family corridor.Family, at float64) (pencil, error) {
	h := 1e-5 * scaleOf(at)
	pen := pencil{step: 2 * h}
	for i, v := range [...]*wiener{&pen.wiener, &pen.down, &pen.up} {
		p, err := member(family, at+h*[...]float64{0, -1, 1}[i])
		if err != nil {
			return pen, err
		}
		if lacked := p.Features() & (kernel.Running | kernel.Mirrors | kernel.Endless | kernel.RandomStart | kernel.Dates |
			kernel.American | kernel.ExerciseDates | kernel.CashDividends); lacked != 0 {
			return pen, fault.Unsupported("the chain rule cannot take %v; use Derivative", lacked)
		}
		unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
		if err != nil {
			return pen, err
		}
		*v = wiener{p, unit, unit.Discounter(p.Potential)}
		onLower, onUpper := p.Rebates()
		switch inside := gaps(p); {
		case !inOneFactor(p) || !unit.Additive() || math.Abs(unit.Clock(p.Horizon/3)*3/p.Horizon-1) > 1e-12:
			return pen, fault.Unsupported("the chain rule needs the brownian or gbm model, with a constant vol")
		case len(p.Dates) > 0 || !p.Watches(0) || !p.Watches(p.Horizon) || p.KnockIn || !onLower.IsZero() || !onUpper.IsZero():
			return pen, fault.Unsupported("the chain rule needs a knock-out without rebate, monitored continuously throughout")
		case p.Potential.ReadsX() || !p.PotentialImag.IsZero() || p.Occupation != nil || p.Horizon != pen.Horizon:
			return pen, fault.Unsupported("the chain rule cannot take a potential in x, an occupation time or a horizon that varies")
		case v.jumps():
			return pen, fault.Unsupported("the chain rule needs boundaries that do not jump; use Derivative")
		case i == 0 && (inside[0] <= 0 || inside[1] <= 0):
			return pen, fault.Unsupported("the chain rule needs a start between the boundaries")
		}
	}
	return pen, nil
}

// movement returns ∂g/∂λ for one wall, or 0 where there is none.
func (pen pencil) movement(t float64, side int) float64 {
	if math.IsInf(pen.walls(t)[side], 0) {
		return 0
	}
	return (pen.up.walls(t)[side] - pen.down.walls(t)[side]) / pen.step
}
