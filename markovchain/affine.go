package markovchain

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// normalStep is the exact step under a drift that is a straight line in y, as for an
// Ornstein-Uhlenbeck process: from y, it is normal around gain·y + shift.
type normalStep struct{ gain, shift, variance float64 }

func (a normalStep) then(b normalStep) normalStep {
	return normalStep{a.gain * b.gain, a.shift*b.gain + b.shift, a.variance*b.gain*b.gain + b.variance}
}

// driftLine returns the drift at y = 0 and its slope. buffer has room for four numbers.
func driftLine(leg *kernel.Leg, t float64, buffer []float64) (level, slope float64) {
	span, ys, drift := leg.Span(t), buffer[:2], buffer[2:4]
	ys[0], ys[1] = span.Lo, span.Hi
	leg.Drift(drift, t, ys)
	slope = (drift[1] - drift[0]) / (ys[1] - ys[0])
	return (drift[0] + drift[1] - slope*(ys[0]+ys[1])) / 2, slope
}

// exposure is the integral of exp(rate·s) over a time.
func exposure(rate, duration float64) float64 {
	if math.Abs(rate*duration) < 1e-100 {
		return duration
	}
	return math.Expm1(rate*duration) / rate
}

func steadyStep(level, slope, duration float64) normalStep {
	return normalStep{math.Exp(slope * duration), level * exposure(slope, duration), exposure(2*slope, duration)}
}

// varyingStep integrates between the knots.
func varyingStep(leg *kernel.Leg, t0, t1 float64, buffer []float64) normalStep {
	step, edges := normalStep{gain: 1}, numeric.Edges(t0, t1, leg.Knots)
	for i := 1; i < len(edges); i++ {
		step = step.then(smoothStep(leg, edges[i-1], edges[i], buffer, 0))
	}
	return step
}

// smoothStep halves the time until a series holds the coefficients to rounding, and the gain is moderate.
func smoothStep(leg *kernel.Leg, t0, t1 float64, buffer []float64, depth int) normalStep {
	levels := make([]float64, 0, 16)
	slope := numeric.Fit(func(t float64) float64 {
		level, slope := driftLine(leg, t, buffer)
		levels = append(levels, level)
		return slope
	}, t0, t1)
	level := numeric.Fit(func(float64) (v float64) { v, levels = levels[0], levels[1:]; return v }, t0, t1)
	dt := t1 - t0
	rough := slope.Tail()*dt > 1e-14*(1+slope.Size()*dt) || level.Tail()*dt > 1e-14*(math.Sqrt(dt)+level.Size()*dt)
	if rough && depth < 4 || slope.Size()*dt > 2 && depth < 20 {
		middle := (t0 + t1) / 2
		return smoothStep(leg, t0, middle, buffer, depth+1).then(smoothStep(leg, middle, t1, buffer, depth+1))
	}
	lag, rule := slope.Integral(t1, 0), numeric.Gauss(12)
	step := normalStep{gain: math.Exp(-lag.At(t0))}
	for g, u := range rule.Nodes {
		t := t0 + u*dt
		gain := math.Exp(-lag.At(t))
		step.shift += rule.Weights[g] * dt * gain * level.At(t)
		step.variance += rule.Weights[g] * dt * gain * gain
	}
	return step
}

// narrowing returns about how much finer than a Brownian motion's the steps are, in either direction of time.
func narrowing(eq *kernel.Equation) float64 {
	least, buffer := 1.0, make([]float64, 4)
	for i := 0; i < len(eq.Legs) && eq.Has(kernel.StateDrift); i += 1 + len(eq.Legs)/16 {
		leg := &eq.Legs[i]
		_, slope := driftLine(leg, (leg.T0+leg.T1)/2, buffer)
		least = min(least, exposure(-2*math.Abs(slope), leg.T1-leg.T0)/(leg.T1-leg.T0))
	}
	return math.Sqrt(least)
}
