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
			if b.inward*at.Value > max(b.inward*at.Before, b.inward*at.After) {
				return refusal(b, at.Time, at.Value)
			}
		}
		if before, level, steps := p.lastStep(b); steps && math.IsInf(before, 0) {
			return refusal(b, p.Window.To, level)
		}
	}
	return nil
}

// lastStep reports a boundary that steps inward exactly at the end of its window, and its levels.
func (p *Problem) lastStep(b boundary) (before, level float64, steps bool) {
	const moment = 1e-13 // as a share of the time
	end := p.Window.To
	earlier, before := b.curve.At(end*(1-100*moment), 0), b.curve.At(end*(1-moment), 0)
	level = b.curve.At(end, 0)
	step := b.inward * (level - before)
	// A cusp, too, moves a finite way in the last moment, but it has done so in the moment before.
	return before, level, step > 1e-9*math.Abs(level) && (earlier == before || step > 1e3*math.Abs(before-earlier))
}

// lastStepWarnings names a step such as the last of 80 + floor(4*t) up to t = 1, which belongs to the time after.
func (p *Problem) lastStepWarnings() (list []string) {
	for _, b := range p.continuousBoundaries() {
		if before, level, steps := p.lastStep(b); steps {
			list = append(list, fmt.Sprintf("%s steps from %g to %g just as its monitoring ends at t = %g; "+
				"the kernels leave that step out, so move it earlier if it should count", b.key, before, level, p.Window.To))
		}
	}
	return list
}
