package equation

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/internal/singular"
)

// The drift of a bridge pins every path on one state; see [singular.Instant]. The process that is marched only comes
// within about 1e-6 standard deviations of it. This file deals with whatever could tell the difference.

// pinClearance is the distance in standard deviations beyond which a boundary cannot tell the difference.
// The last moment before a pin spreads a path by a twenty-fifth of that.
const pinClearance = 1e-4

// pinRounding is the relative error that rounding leaves on the tiny elements around a pin before the horizon.
// That of E X² after a weak pin was measured at 4e-11.
const pinRounding = 1e-10

// finalPin returns the pin at the horizon, if there is one.
func (r *Reduced) finalPin() (pin singular.Instant, found bool) {
	for _, instant := range private.Of(r.Unit).Instants() {
		if instant.Pins && instant.Time == r.Problem.Horizon {
			return instant, true
		}
	}
	return pin, false
}

// pinned returns the payoff as a constant, if every path ends on one state. The payoff may have a kink or jump there.
func (r *Reduced) pinned(payoff fn.Func) fn.Func {
	p := &r.Problem
	pin, found := r.finalPin()
	if !found {
		return payoff
	}
	x := p.dropAt(p.Horizon).after(pin.Target)
	side, beyond := r.Beyond(x, p.Horizon)
	if !beyond {
		return fn.Const(payoff.At(0, x))
	}
	if !p.Mirrors[side] {
		return payoff // no path is left to be paid
	}
	lower, upper := p.Boundaries(p.Horizon)
	return fn.Const(payoff.At(0, min(max(x, lower), upper)))
}

// lengthenPin spares a kernel the approach to a pin at the horizon, where that cannot change the value: the payoff
// is a constant, nothing else reads the path, and the boundaries keep clear of the target.
func (r *Reduced) lengthenPin() {
	p, unit := &r.Problem, private.Of(r.Unit)
	pin, found := r.finalPin()
	if !found || p.lendsUnit || p.readsPath() || p.dropAt(p.Horizon) != 0 {
		return
	}
	longest := singular.LongestMoment * p.Horizon
	for _, t := range slices.Concat(r.dates, p.eventTimes(), []float64{p.From, p.To}) {
		if left := p.Horizon - t; left > sameTime*p.Horizon {
			longest = min(longest, left/2)
		}
	}
	clearance := math.Inf(1)
	times := numeric.Even(p.Horizon-16*longest, p.Horizon, 16)
	for _, curve := range [2]fn.Func{p.Lower, p.Upper} {
		times = append(times, unit.ScanTime(curve, times[0], p.Horizon).Knots...)
	}
	for _, t := range times {
		if !p.Watches(t) {
			continue
		}
		lower, upper := p.Boundaries(t)
		y := r.Unit.ToUnit(pin.Begin, pin.Target)
		room := min(y-r.Unit.ToUnit(pin.Begin, lower), r.Unit.ToUnit(pin.Begin, upper)-y)
		clearance = min(clearance, room/math.Sqrt(r.Unit.Pace(min(t, pin.Begin))))
	}
	if clearance > 0 {
		unit.LengthenPin(clearance, longest)
	}
}

// readsPath reports that the value depends on where a path is between the boundaries, at all times.
func (p *Problem) readsPath() bool {
	return p.American || p.Potential.ReadsX() || p.PotentialImag.ReadsX() || p.Running.ReadsX()
}

// checkPins refuses a boundary so close to a pin that the last moment would decide which paths it stops.
func (r *Reduced) checkPins() error {
	p := &r.Problem
	for _, pin := range private.Of(r.Unit).Instants() {
		if !pin.Pins || !p.Watches(pin.Time) || len(p.Dates) > 0 && !r.IsDate(pin.Time) {
			continue
		}
		x := p.dropAt(pin.Time).after(pin.Target)
		lower, upper := p.Boundaries(pin.Time)
		if lower >= upper && len(p.Dates) == 0 {
			continue // the walls meet, and every path has left before
		}
		for side, level := range [2]float64{lower, upper} {
			gap := math.Abs(r.Unit.ToUnit(pin.Begin, level) - r.Unit.ToUnit(pin.Begin, x))
			if p.Mirrors[side] || !(gap < pinClearance*math.Sqrt(p.Horizon)) || r.stopsAllAt(pin, side) {
				continue
			}
			return fault.Unsupported("the drift takes every path to x = %.9g at t = %.6g, too close to %s to tell "+
				"whether it knocks; move or remove that boundary", x, pin.Time, [2]string{"lower", "upper"}[side])
		}
	}
	return nil
}

// stopsAllAt reports a wall that lies on a pin throughout its last moment, where the noise is sure to take a path
// onto it.
func (r *Reduced) stopsAllAt(pin singular.Instant, side int) bool {
	p, model := &r.Problem, r.Problem.Model.Dynamics()
	curve := [2]fn.Func{p.Lower, p.Upper}[side]
	vol := model.Vol.At(pin.Begin, pin.Target)
	regular := vol > 0 && fault.Finite(model.Drift.At(pin.Begin, pin.Target))
	if !regular || len(p.Dates) > 0 || !p.Watches(pin.Begin) || curve.At(pin.Time, 0) != pin.Target {
		return false
	}
	return math.Abs(curve.At(pin.Begin, 0)-pin.Target) < 0.01*vol*math.Sqrt(pin.Time-pin.Begin)
}

// checkDensity refuses to follow the density up to a pin, where there is none. The chances at chosen times need none.
func (r *Reduced) checkDensity() error {
	for _, pin := range private.Of(r.Unit).Instants() {
		if pin.Pins && r.asked.Times == nil {
			return fault.Unsupported("the drift takes every path to one point at t = %.6g, where there is no density; "+
				"end the horizon before that, or ask for the chances at chosen times", pin.Time)
		}
	}
	return nil
}

// instantError returns the relative error of holding the drift over its last moments.
func (eq *Equation) instantError() (sum float64) {
	for _, instant := range private.Of(eq.Unit).Instants() {
		switch {
		case instant.Pins && instant.Time < eq.Problem.Horizon:
			sum += instant.Error + pinRounding
		case !instant.Pins || eq.Problem.readsPath():
			sum += instant.Error
		}
	}
	return sum
}
