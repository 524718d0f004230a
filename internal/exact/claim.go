package exact

import "math"

// claim is a payoff, both as a formula and as a sum of pieces that have closed forms.
type claim struct {
	formula *expr
	pieces  []piece
}

// piece is factor·x^power on (lo, hi).
type piece struct{ factor, power, lo, hi float64 }

var (
	inf       = math.Inf(1)
	unitClaim = claim{one, []piece{{1, 0, -inf, inf}}}
	noClaim   = claim{formula: zero}
)

func callAt(k float64) claim {
	return claim{most(sub(varX, num(k)), zero), []piece{{1, 1, k, inf}, {-k, 0, k, inf}}}
}

func putAt(k float64) claim {
	return claim{most(sub(num(k), varX), zero), []piece{{-1, 1, -inf, k}, {k, 0, -inf, k}}}
}

func digitalAbove(k float64) claim { return claim{less(num(k), varX), []piece{{1, 0, k, inf}}} }
func digitalBelow(k float64) claim { return claim{less(varX, num(k)), []piece{{1, 0, -inf, k}}} }

// claim draws a payoff that is nowhere negative, on a process whose level z deviations from its centre is given.
func (d *draft) claim(level func(z float64) float64) claim {
	z, outward := d.between(-1.5, 1.5), d.sign()
	if d.twist("far strike") {
		z = outward * d.logBetween(4, 21)
	} else if d.chance(0.15) {
		return unitClaim
	}
	strike := level(z)
	if math.Abs(short(strike)-strike) < math.Abs(level(z+0.1)-strike) {
		strike = short(strike)
	}
	if outward > 0 {
		return [...]claim{callAt(strike), callAt(strike), digitalAbove(strike)}[d.IntN(3)]
	}
	return [...]claim{putAt(strike), putAt(strike), digitalBelow(strike)}[d.IntN(3)]
}

func (c claim) kinks() (xs []float64) {
	for _, p := range c.pieces {
		for _, x := range []float64{p.lo, p.hi} {
			if !math.IsInf(x, 0) {
				xs = append(xs, x)
			}
		}
	}
	return xs
}

// lognormal is the mean of the claim on exp(N(mean, variance)), as in Black and Scholes (1973).
func (c claim) lognormal(mean, variance float64) (sum Truth) {
	sd := math.Sqrt(variance)
	for _, p := range c.pieces {
		z := func(x float64) float64 { return (math.Log(max(x, 0))-mean)/sd - p.power*sd }
		sum = sum.plus(normalMass(z(p.lo), z(p.hi)).times(p.factor * math.Exp(p.power*(mean+p.power*variance/2))))
	}
	return sum.blurred(4 * epsilon * (math.Abs(mean) + variance))
}
