package corridor

import (
	"math"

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
	if !both {
		least = 0.005 * (leg.cuts.hi - leg.cuts.lo)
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
	survival := math.Exp(-leg.cuts.sigmas*leg.cuts.sigmas/2 + 1)
	if both {
		if !meets && (lay.purpose != forValue || lay.Has(StateDrift|StatePotential)) {
			return to
		}
		if end, survival = lay.drain(leg, end, room); !meets && survival > 1e-17 {
			return to
		}
	} else if !meets {
		return to
	}
	leg.T1, leg.end = lay.unit.Clock(end), end
	lo, hi := leg.domain(end)
	below, above := lay.rebates(end, leg.LowerWall, leg.UpperWall)
	if !both {
		below, above = below+above, below+above
	}
	lay.cutError += survival * max(1, math.Abs(below), math.Abs(above))
	lay.close(func(y float64) float64 { return below + (above-below)*(y-lo)/(hi-lo) })
	return end
}

// drain returns a time, up to limit, by which no path is left between the walls, and
// the chance of surviving that long. Paths die at the rate π²/(2·width²).
func (lay *layout) drain(leg *Leg, limit float64, width func(t float64) float64) (t, survival float64) {
	exponent := 0.0
	for t = leg.begin; exponent < 46 && limit-t > 1e-10*(limit-leg.begin); {
		w := width(t)
		dt := min((limit-t)/4, w*w/lay.unit.Pace(t))
		w = max(w, width(t+dt/2), width(t+dt))
		exponent += math.Pi * math.Pi / (2 * w * w) * (lay.unit.Clock(t+dt) - lay.unit.Clock(t))
		if t+dt == t || w*w > 20*(limit-t) && width(limit) > w/2 {
			break
		}
		t += dt
	}
	return t, math.Exp(-exponent)
}
