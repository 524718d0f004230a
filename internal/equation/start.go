package equation

import (
	"math"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/kernel"
)

// widestOrigin is how many standard deviations a random start may lie from its middle.
const widestOrigin = 1000

// inside returns the part of a random start that no boundary has found at t = 0.
func (r *Reduced) inside() (from, to float64) {
	p := &r.Problem
	from, to = p.Origin.From, p.Origin.To
	if lower, upper := p.Boundaries(0); len(p.Dates) == 0 && p.From == 0 {
		from, to = max(from, lower), min(to, upper)
	}
	return from, to
}

// placeOrigin finds the range of a random start that lies inside, and the chances of lying beyond.
func (r *Reduced) placeOrigin() {
	from, to := r.inside()
	law := r.Problem.Origin
	r.outside = [2]float64{law.Mass(law.From, from), law.Mass(to, law.To)}
	r.starts = [2]float64{r.Unit.ToUnit(1e-300, from), r.Unit.ToUnit(1e-300, to)}
}

// coverOrigin surveys again, for the paths from all of a random start.
func (r *Reduced) coverOrigin() (err error) {
	if r.onset > 0 && r.Unit.Moves() {
		return fault.Unsupported("it cannot take a random start together with a vol in x that is infinite at t = 0")
	}
	r.placeOrigin()
	if !(max(-r.starts[0], r.starts[1]) < widestOrigin*math.Sqrt(r.Problem.Horizon)) {
		return fault.Unsupported("the start ranges over more than %d standard deviations, or beyond where the process lives; narrow it", 2*widestOrigin)
	}
	r.Survey, err = domain.NewSurvey(r.toSurvey())
	return err
}

// checkOrigin verifies that the first leg has room for every start.
func (lay *layout) checkOrigin() error {
	leg := &lay.Legs[0]
	lo, hi := leg.Domain(leg.Begin)
	if slack := 1e-9 * (hi - lo); lay.starts[0] < lo-slack && !leg.Lumped(0) || lay.starts[1] > hi+slack && !leg.Lumped(1) {
		return fault.Unsupported("the start ranges too close to a singular point; narrow it")
	}
	return nil
}

// AtStart reads the first layer at the start, or averages it over a random one.
func (eq *Equation) AtStart(l *kernel.Layer) (re, im float64) {
	switch law := eq.Problem.Origin; {
	case law != nil:
		return eq.average(l)
	case len(l.Nodes) > 1:
		return l.At(0)
	case len(l.Im) > 0:
		im = l.Im[0]
	}
	return l.Re[0], im
}

func (eq *Equation) average(l *kernel.Layer) (re, im float64) {
	law, t, order := eq.Problem.Origin, eq.Legs[0].Begin, 16
	cells := l.Cells()
	if len(cells) == len(l.Nodes) && len(cells) > 100 {
		order = 5
	}
	xs := make([]float64, len(cells))
	private.Of(eq.Unit).States(xs, t, cells)
	from, to := eq.inside()
	law.Visit(from, to, xs, order, func(x, weight float64) {
		a, b := l.At(eq.Unit.ToUnit(t, x))
		re, im = re+weight*a, im+weight*b
	})
	for side, mass := range eq.outside {
		part := [2][2]float64{{law.From, from}, {to, law.To}}[side]
		switch {
		case mass == 0:
		case eq.Problem.Mirrors[side]:
			a, b := l.At(eq.starts[side])
			re, im = re+mass*a, im+mass*b
		case eq.Has(kernel.StateRebates):
			// These paths have knocked in at once.
			ys := eq.PlainKnots(0)
			knots := make([]float64, len(ys))
			private.Of(eq.Unit).States(knots, t, ys)
			law.Visit(part[0], part[1], knots, order, func(x, weight float64) { re += weight * eq.Plain(0, x) })
		case eq.Problem.Rebates[side].ReadsX():
			knots := eq.Problem.Rebates[side].ScanX(t, func(x float64) float64 { return x }, part[0], part[1]).Knots
			law.Visit(part[0], part[1], knots, 16, func(x, weight float64) { re += weight * eq.rebateAt(side, t, x) })
		default:
			re += mass * eq.rebate(side, t)
		}
	}
	return re, im
}
