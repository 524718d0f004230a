package freeboundary

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// claims finds the obstacle g at the nodes. In a steady leg only the discount changes it, so the
// payoff is evaluated once.
type claims struct {
	// first has the claims at the start of a steady leg, and logDiscount the discount that they hold.
	first       []float64
	logDiscount float64
}

func (c *claims) reset() { c.first = c.first[:0] }

// fill sets dst to the claims on a layer, or to −∞ if the holder cannot stop.
func (c *claims) fill(dst []float64, layer *kernel.Layer, leg *kernel.Leg, eq *kernel.Equation) {
	if !eq.Has(kernel.American) {
		numeric.Fill(dst, math.Inf(-1))
		return
	}
	if !leg.Steady {
		evaluateClaims(dst, layer, leg, layer.Time)
		return
	}
	if len(c.first) == 0 {
		c.first = numeric.Resize(c.first, len(dst))
		evaluateClaims(c.first, layer, leg, leg.T0)
		c.logDiscount = logDiscount(eq, leg.T0)
	}
	factor := 0.0
	if !math.IsInf(c.logDiscount, -1) {
		factor = math.Exp(logDiscount(eq, layer.Time) - c.logDiscount)
	}
	for j, claim := range c.first {
		dst[j] = factor * claim
	}
}

// evaluateClaims gives a node on a jump the higher side, which a path there reaches at once.
func evaluateClaims(dst []float64, layer *kernel.Layer, leg *kernel.Leg, t float64) {
	leg.Claim(dst, t, layer.Nodes)
	nudge := 1e-12 * (layer.Hi - layer.Lo)
	for _, y := range layer.Breaks {
		var sides [2]float64
		leg.Claim(sides[:], t, []float64{y - nudge, y + nudge})
		j := max(numeric.Above(layer.Nodes, y)-1, 0)
		dst[j] = max(sides[0], sides[1])
	}
}
