package equation

import (
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// This file has what a path is paid that is found beyond a boundary, and not on it.

func (l *Leg) Jumps(t float64) float64 {
	_, rate := l.eq.Unit.Jump()
	return rate / l.eq.Unit.Pace(l.Calendar(t))
}

func (l *Leg) Outside(t, y float64) float64 {
	calendar, side := l.Calendar(t), 0
	if _, upper := l.wallsAt(calendar); y >= upper {
		side = 1
	}
	x := l.eq.Unit.FromUnit(calendar, y)
	if l.eq.Has(kernel.StateRebates) {
		return l.eq.plainValue(calendar, x)
	}
	return l.eq.rebateAt(side, calendar, x)
}

func (l *Leg) Far(t float64) []float64 {
	calendar := l.Calendar(t)
	lo, hi := l.Domain(calendar)
	if !l.eq.Has(kernel.Overshoot | kernel.StateRebates) {
		return []float64{lo, hi}
	}
	from, to := l.cuts.At(calendar)
	from, to = min(from, lo), max(to, hi)
	return numeric.Edges(from, to, l.eq.rebateShape(l, calendar, 0, from, lo).Knots, l.eq.rebateShape(l, calendar, 1, hi, to).Knots)
}

// rebateShape scans a rebate between two y.
func (s *setting) rebateShape(l *Leg, t float64, side int, lo, hi float64) fn.Shape {
	d := drop(0)
	if t == l.Stop {
		d = s.Problem.dropAt(t)
	}
	shape := s.Problem.Rebates[side].ScanX(t, func(y float64) float64 { return d.after(s.Unit.FromUnit(min(t, l.End), y)) }, lo, hi)
	if shape.Irregular {
		s.faults.Fail(fault.Invalid(s.Problem.RebateKeys[side], "is too irregular in x to integrate; simplify it"))
	}
	return shape
}

// addOvershoot makes an event pay each path by where it is found.
func (s *setting) addOvershoot(e *Event, leg *Leg, d drop) {
	span, gate, reflects := leg.Span(leg.T1), e.Gate, e.Reflects
	inset := 1e-12 * (span.Hi - span.Lo)
	if gate.Lo <= span.Lo+inset && gate.Hi >= span.Hi-inset {
		return
	}
	// Where a window opens, the rebate is that of the moment after.
	t := leg.Stop
	if !s.IsDate(t) && d == 0 {
		t = min(t*(1+4*Roundoff), s.Problem.Horizon)
	}
	e.Worth = func(y, re, im float64) (float64, float64) {
		for side, beyond := range [2]bool{y <= gate.Lo, y >= gate.Hi} {
			if beyond && !reflects[side] {
				return s.rebateAt(side, t, d.after(s.Unit.FromUnit(leg.End, y))), 0
			}
		}
		return re, im
	}
	below, above := s.rebateShape(leg, t, 0, span.Lo, min(gate.Lo, span.Hi)), s.rebateShape(leg, t, 1, max(gate.Hi, span.Lo), span.Hi)
	e.outer = fn.Shape{Breaks: slices.Concat(below.Breaks, above.Breaks), Knots: slices.Concat(below.Knots, above.Knots)}
}
