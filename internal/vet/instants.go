package vet

import (
	"fmt"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/sealed"
)

// This file finds the levels that a continuously monitored boundary takes for no length of time.

// boundary is one of the two, with the sign of the way from it into the corridor.
type boundary struct {
	key    string
	curve  fn.Func
	inward float64
}

// continuousBoundaries returns those that move and are monitored continuously, up to a finite time.
func (p *Problem) continuousBoundaries() (moving []boundary) {
	for _, b := range [...]boundary{{"lower", p.Lower, 1}, {"upper", p.Upper, -1}} {
		if b.curve.ReadsT() && !p.dated() && fault.Finite(p.Window.To) {
			moving = append(moving, b)
		}
	}
	return moving
}

// validateInstants refuses a boundary that closes in for an instant. One that opens for an instant changes nothing.
func (p *Problem) validateInstants() error {
	refusal := func(b boundary, t, level float64) error {
		return fault.Invalid(b.key, "is %g only at the instant t = %.10g, which continuous monitoring passes over; "+
			"list such times under monitoring, or let the level hold for a while", level, t)
	}
	for _, b := range p.continuousBoundaries() {
		for _, at := range b.curve.Private(sealed.Key{}).Instants(p.Window.From, p.Window.To) {
			if math.IsNaN(at.Value) {
				return fault.Invalid(b.key, "has an equation that holds only at an instant near t = %.10g, which "+
					"continuous monitoring passes over; list such times under monitoring", at.Time)
			}
			if b.inward*at.Value > max(b.inward*at.Before, b.inward*at.After) {
				return refusal(b, at.Time, at.Value)
			}
		}
		level := b.curve.At(p.Window.To, 0)
		if before, steps := p.stepsTo(b, level); steps && math.IsInf(before, 0) {
			return refusal(b, p.Window.To, level)
		}
	}
	return nil
}

// stepsTo reports that a boundary steps inward to a level exactly at the end of its window, and its level before.
func (p *Problem) stepsTo(b boundary, level float64) (before float64, steps bool) {
	const (
		moment   = 1e-13 // as a share of the time
		rounding = 1e-9  // as a share of the level
		// A cusp, too, moves a finite way in the last moment, but it has moved about as far in the moments before.
		sudden = 1e3
	)
	end := p.Window.To
	earlier, before := b.curve.At(end*(1-100*moment), 0), b.curve.At(end*(1-moment), 0)
	step := b.inward * (level - before)
	return before, step > rounding*math.Abs(level) && (earlier == before || step > sudden*math.Abs(before-earlier))
}

// lastStepWarnings names a step such as the last of 80 + floor(4*t) up to t = 1, which belongs to the time after.
func (p *Problem) lastStepWarnings() (list []string) {
	for _, b := range p.continuousBoundaries() {
		end := p.Window.To
		// A list of points takes the new level only just after the time of a step.
		for _, t := range [2]float64{end, math.Nextafter(end, math.Inf(1))} {
			level := b.curve.At(t, 0)
			if before, steps := p.stepsTo(b, level); steps {
				list = append(list, fmt.Sprintf("%s steps from %g to %g just as its monitoring ends at t = %g; "+
					"the kernels leave that step out, so move it earlier if it should count", b.key, before, level, end))
				break
			}
		}
	}
	return list
}
