package corridor

import (
	"math"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/numeric"
)

// closeIfShut ends the equation at a gate that no path passes.
func (lay *layout) closeIfShut(gate *Gate, leg *Leg) {
	if gate.Lo > gate.Hi {
		// A path between crossed levels is past both, and leaves by the nearer.
		gate.Lo = (gate.Lo + gate.Hi) / 2
		gate.Hi = gate.Lo
	}
	if lo, hi := leg.domain(leg.end); !(max(gate.Lo, lo) < min(gate.Hi, hi)) {
		lay.close(func(float64) float64 { return 0 })
	}
}

func (lay *layout) close(payoff func(y float64) float64) { lay.closed, lay.payoff = true, payoff }

// closeEarly shortens a leg in which every path leaves: because its walls meet or
// stay very close, or because one sweeps past the opposite cut. It returns the new end.
func (lay *layout) closeEarly(leg *Leg, from, to float64) float64 {
	if !leg.LowerWall && !leg.UpperWall {
		return to
	}
	both, least := leg.LowerWall && leg.UpperWall, 0.0
	if !both && leg.cuts.Endings == [2]*domain.Ending{} {
		lo, hi := leg.domain(leg.begin)
		least = 0.005 * min(leg.cuts.Hi-leg.cuts.Lo, 100*max(hi-lo, 0))
	}
	room := func(t float64) float64 { lo, hi := leg.domain(t); return hi - lo - least }
	if !(room(leg.begin) > 0) {
		if n := len(lay.Legs); n > 0 {
			lay.gates[n] = lay.narrow(lay.gates[n], &lay.Legs[n-1], leg)
			lay.closeIfShut(&lay.gates[n], &lay.Legs[n-1])
		}
		lay.close(func(float64) float64 { return 0 })
		return from
	}
	end, meets := leg.end, room(leg.end) < 1e-9*room(leg.begin)
	samples := numeric.Edges(leg.begin, leg.end, numeric.Even(leg.begin, leg.end, 16), lay.knots)
	if roots := numeric.Roots(room, samples, 0); len(roots) > 0 {
		end, meets = roots[0], true
	}
	// The paths that are left could still be paid this much.
	logPaid := lay.survey.Richest(lay.cuts.Sigmas)
	lost := 0.0
	if both {
		if !meets && (lay.purpose == forSurface || lay.Has(StateDrift|StatePotential)) {
			return to
		}
		wanted := 46 + max(0, logPaid-math.Log(lay.size))
		var exponent float64
		if end, exponent = lay.survey.Drain(leg.begin, end, wanted, room); !meets && exponent < wanted-7 {
			return to
		}
		lost = math.Exp(logPaid - exponent)
	} else if !meets {
		return to
	}
	leg.T1, leg.end, leg.stop = lay.unit.Clock(end), end, end
	lo, hi := leg.domain(end)
	lowerWall, upperWall := leg.LowerWall, leg.UpperWall
	lay.cutError += lost
	lay.close(func(y float64) float64 {
		below, above := lay.rebates(end, lowerWall, upperWall)
		if !both {
			return below + above
		}
		return below + (above-below)*(y-lo)/(hi-lo)
	})
	return end
}
