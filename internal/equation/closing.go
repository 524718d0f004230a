package equation

import (
	"math"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/kernel"
)

// closeIfShut ends the equation at a gate that no path passes.
func (lay *layout) closeIfShut(gate *grid.Gate, leg *Leg) {
	mirrors := lay.Problem.Mirrors
	if mirrors[0] && mirrors[1] {
		if gate.Lo >= gate.Hi {
			lay.mirrorsMeet(leg.Stop)
		}
		return
	}
	if gate.Lo >= gate.Hi {
		// A path between crossed levels is past both, and leaves by the nearer. One that is put back on a mirror is past the other.
		gate.Lo = (gate.Lo + gate.Hi) / 2
		if gate.Hi = gate.Lo; lay.Problem.Reflects() {
			lay.shut, gate.Below = true, gate.Below+gate.Above
			gate.Above = gate.Below
		}
	}
	lo, hi := leg.Domain(leg.End)
	if gate.Lo == gate.Hi || !mirrors[0] && gate.Lo >= hi || !mirrors[1] && gate.Hi <= lo {
		lay.close(func(float64) float64 { return 0 })
	}
}

func (lay *layout) mirrorsMeet(t float64) {
	lay.faults.Fail(fault.Invalid("reflect", "is both, but the boundaries meet at t = %.6g, which leaves a path no place; keep them apart", t))
}

func (lay *layout) close(payoff func(y float64) float64) { lay.closed, lay.Payoff = true, payoff }

// closeEarly shortens a leg in which every path leaves: because its walls meet or
// stay very close, or because one sweeps past the opposite cut. It returns the new end.
func (lay *layout) closeEarly(leg *Leg, from, to float64) float64 {
	both, least := leg.LowerWall && leg.UpperWall, 0.0
	absorbs := [2]bool{leg.LowerWall && !leg.Mirrored(0), leg.UpperWall && !leg.Mirrored(1)}
	if !both && absorbs == [2]bool{} {
		return to
	}
	if !both && leg.cuts.Endings == [2]*domain.Ending{} {
		lo, hi := leg.Domain(leg.Begin)
		least = 0.005 * min(leg.cuts.Hi-leg.cuts.Lo, 100*max(hi-lo, 0))
	}
	room := func(t float64) float64 { lo, hi := leg.Domain(t); return hi - lo - least }
	if !(room(leg.Begin) > 0) {
		if n := len(lay.Legs); n > 0 {
			lay.gates[n] = lay.narrow(lay.gates[n], &lay.Legs[n-1], leg)
			lay.closeIfShut(&lay.gates[n], &lay.Legs[n-1])
		}
		lay.close(func(float64) float64 { return 0 })
		return from
	}
	end, meets := leg.End, room(leg.End) < 1e-9*room(leg.Begin)
	samples := numeric.Edges(leg.Begin, leg.End, numeric.Even(leg.Begin, leg.End, 16), leg.calendarKnots())
	if roots := numeric.Roots(room, samples, 0); len(roots) > 0 {
		end, meets = roots[0], true
	}
	if absorbs == [2]bool{} {
		if meets {
			lay.mirrorsMeet(end)
		}
		return to
	}
	// The paths that are left could still be paid this much.
	logPaid := lay.Survey.Richest(lay.Cuts.Sigmas)
	lost := 0.0
	if both {
		if !meets && (lay.Purpose == ForSurface || lay.Has(kernel.StateDrift|kernel.StatePotential|kernel.SecondFactor)) {
			return to
		}
		wanted := 46 + max(0, logPaid-math.Log(lay.Size))
		if paid := lay.Problem.Rebates; lay.Tol == 0 && lay.Purpose == ForValue && !meets && paid[0].IsZero() && paid[1].IsZero() || lay.asked.Relative {
			wanted += 600 // the survivors are the whole value, and no tolerance says that they may go
		}
		var exponent float64
		if absorbs[0] != absorbs[1] {
			room = leg.drainingWidth
		}
		if width := room; lay.Factor().Root {
			room = func(t float64) float64 { return 30 * width(t) } // a path may rest at a variance near 0
		}
		if end, exponent = lay.Survey.Drain(leg.Begin, end, wanted, room); !meets && exponent < wanted-7 {
			return to
		}
		lost = math.Exp(logPaid - exponent)
	} else if !meets {
		return to
	}
	leg.T1, leg.End, leg.Stop = lay.Unit.Clock(end), end, end
	lo, hi := leg.Domain(end)
	lay.cutError += lost
	lay.close(func(y float64) float64 {
		below, above := lay.Rebates(end, absorbs[0], absorbs[1])
		if lay.Problem.American {
			below, above = leg.touching(end, [2]float64{below, above})
		}
		if absorbs[0] != absorbs[1] {
			return below + above
		}
		return below + (above-below)*(y-lo)/(hi-lo)
	})
	return end
}

// drainingWidth is that of a corridor of two absorbing walls which keeps paths at least as long as one between
// a wall and a mirror. A drift toward the mirror lengthens that time exponentially.
func (l *Leg) drainingWidth(t float64) float64 {
	lo, hi := l.Domain(t)
	earlier := max(t-1e-6*(l.End-l.Begin), l.Begin)
	speed := 0.0
	if loBefore, hiBefore := l.Domain(earlier); t > earlier {
		speed = max(math.Abs(lo-loBefore), math.Abs(hi-hiBefore)) / (l.eq.Unit.Clock(t) - l.eq.Unit.Clock(earlier))
	}
	drift, _ := private.Of(l.eq.Unit).TryDrift(t, (lo+hi)/2)
	return 2.5 * (hi - lo) * math.Exp(min(max(hi-lo, 0)*(speed+math.Abs(drift)), 100))
}
