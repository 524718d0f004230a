package exact

import (
	"math"
	"math/cmplx"
)

// gaussianPotential puts an unbounded potential on a Brownian motion.
func gaussianPotential(d *draft) {
	vol := d.between(0.5, 1.5)
	spread := vol * math.Sqrt(d.horizon)
	d.begin("brownian", d.zeroOr(short(d.between(-1, 1)*spread)), spread/2)
	d.keys["vol"], d.paid["payoff"], d.volSize = vol, one, vol
	draw := d.quadraticPotential
	if d.chance(0.35) {
		draw = d.linearPotential
	}
	value := draw(spread)
	d.solution = func(t, x float64) Truth { return value(t, x, vol) }
	d.withVol = func(shift float64) Truth { return value(0, d.start, vol+shift) }
}

func (d *draft) quadraticPotential(spread float64) func(t, x, vol float64) Truth {
	// The mean is infinite once a negative potential has the angle π/2.
	factor := func(angle float64) float64 { return short(angle * angle / (2 * spread * spread * d.horizon)) }
	var re, im float64
	switch {
	case d.twist("nearly infinite mean"):
		re = -factor(d.between(1.2, 1.48))
	case d.twist("strong potential"):
		re = factor(d.logBetween(5, 60))
	case d.chance(0.3):
		re = -factor(d.between(0.3, 1.1))
	case d.chance(0.4):
		re, im = factor(d.between(0, 1)), d.sign()*factor(d.between(0.5, 2))
		d.set("potential_imag", scaled(im, pow(varX, 2)))
	default:
		re = factor(d.between(0.3, 3))
	}
	d.set("potential", scaled(re, pow(varX, 2)))
	return func(t, x, vol float64) Truth { return cameronMartin(complex(re, im), vol, d.horizon-t, x) }
}

// cameronMartin is the mean of exp(−factor·∫x² dt) (Cameron and Martin 1945).
func cameronMartin(factor complex128, vol, time, x float64) Truth {
	frequency := cmplx.Sqrt(factor * complex(2*vol*vol, 0))
	angle := frequency * complex(time, 0)
	decay := cmplx.Exp(-2 * angle)
	logCosh := angle + cmplx.Log((1+decay)/2) // on the branch that is continuous in time
	exponent := -logCosh/2 - frequency*(1-decay)/(1+decay)*complex(x*x/(2*vol*vol), 0)
	v := cmplx.Exp(exponent)
	return Truth{Value: real(v), Imag: imag(v)}.blurred(64 * epsilon * (1 + cmplx.Abs(exponent)) / cmplx.Abs(1+decay))
}

// linearPotential vanishes at the start, so that its breaks in t do not show there. Its integral is Gaussian.
func (d *draft) linearPotential(spread float64) func(t, x, vol float64) Truth {
	slope, p := short(d.sign()*d.perHorizon(0.3, 1.5)/spread), d.profile()
	d.set("potential", mul(scaled(slope, p.rate), sub(varX, num(d.start))))
	exposure := func(t float64) float64 { return slope * (p.integral.at(d.horizon, 0) - p.integral.at(t, 0)) }
	return func(t, x, vol float64) Truth {
		edges := graded(d.horizon-t, waitsUntil(d.breaks, t)...)
		variance := integrate(func(s float64) float64 { return math.Pow(vol*exposure(t+s), 2) }, edges)
		return rounded(math.Exp(variance.Value/2 - exposure(t)*(x-d.start))).blurred(variance.Uncertainty)
	}
}
