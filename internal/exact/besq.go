package exact

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// squaredBessel is the process x = exp(growth·t)·y^power, where y is a squared Bessel process on a clock. The law of y
// is a Poisson mixture of gamma laws (Feller 1951; Göing-Jaeschke and Yor 2003).
type squaredBessel struct {
	dimension, power, growth float64
	pace                     float64 // of the clock at t = 0
	absorbed                 bool    // at y = 0, which needs a dimension below 2; otherwise it reflects
}

// transition returns the Poisson mean for a step from x, and the x to which the gamma variable 1 corresponds.
func (b squaredBessel) transition(time, x float64) (mean, unit float64) {
	clock := b.pace * time
	if speed := -b.growth / b.power; speed != 0 {
		clock = b.pace * math.Expm1(speed*time) / speed
	}
	return math.Pow(x, 1/b.power) / (2 * clock), math.Exp(b.growth*time) * math.Pow(2*clock, b.power)
}

// mixture sums a function of the gamma law's shape against its weights.
func (b squaredBessel) mixture(mean float64, term func(shape float64) Truth) (sum Truth) {
	if !(mean > 0 && mean < 1e5) {
		return unknown
	}
	offset, shape := 0.0, b.dimension/2
	if b.absorbed {
		offset, shape = 1-b.dimension/2, 1
	}
	reach := 27*math.Sqrt(mean) + 250
	for n := math.Floor(max(0, mean-reach)); n < mean+reach; n++ {
		if weight := poisson(n+offset, mean); weight.Value > 1e-150 {
			sum = sum.plus(term(shape + n).weighted(weight))
		}
	}
	return sum
}

// gammaMass is the chance of (lo, hi) under a gamma law, where lo is 0 or hi is infinite.
func gammaMass(shape, lo, hi float64) Truth {
	mass, edge := 1.0, 0.0
	switch {
	case !(lo < hi):
		return Truth{}
	case lo > 0:
		mass, edge = mathext.GammaIncRegComp(shape, lo), lo
	case hi < inf:
		mass, edge = mathext.GammaIncReg(shape, hi), hi
	}
	return rounded(mass).blurred(8 * epsilon * min(edge+shape*math.Log(2+shape), 1e4))
}

// alive is the mean of the claim over the paths that are not absorbed.
func (b squaredBessel) alive(payoff claim, time, x float64) (sum Truth) {
	mean, unit := b.transition(time, x)
	for _, p := range payoff.pieces {
		lo, hi := math.Pow(max(p.lo, 0)/unit, 1/b.power), math.Pow(max(p.hi, 0)/unit, 1/b.power)
		moment := p.power * b.power
		sum = sum.plus(b.mixture(mean, func(shape float64) Truth {
			above, _ := math.Lgamma(shape + moment)
			below, _ := math.Lgamma(shape)
			return gammaMass(shape+moment, min(lo, hi), max(lo, hi)).times(math.Exp(above - below))
		}).times(p.factor * math.Pow(unit, p.power)))
	}
	return sum
}

func (b squaredBessel) absorption(time, x float64) Truth {
	if !b.absorbed || time == 0 {
		return Truth{}
	}
	mean, _ := b.transition(time, x)
	return gammaMass(1-b.dimension/2, mean, inf)
}

func (b squaredBessel) density(time, from, x float64) Truth {
	mean, unit := b.transition(time, from)
	g := math.Pow(x/unit, 1/b.power)
	return b.mixture(mean, func(shape float64) Truth { return poisson(shape-1, g) }).
		times(g / math.Abs(b.power*x)).blurred(1e-12)
}

// solveBessel draws a claim and perhaps a boundary on the singular point, for a process with the given vol at its start.
func (d *draft) solveBessel(b squaredBessel, start, vol float64) {
	spread := vol * math.Sqrt(d.horizon)
	d.begin("diffusion", start, min(start/2, spread))
	payoff := d.claim(func(z float64) float64 {
		if z > 0 {
			return start + z*spread
		}
		return start * math.Exp(z*min(spread/start, 0.7))
	})
	if d.twist("strike near 0") {
		strike := short(start * d.logBetween(1e-4, 0.1))
		payoff = [...]claim{digitalBelow(strike), putAt(strike)}[d.IntN(2)]
	} else if d.chance(0.1) {
		payoff = claim{varX, []piece{{1, 1, -inf, inf}}}
	}
	d.paid["payoff"] = payoff.formula
	atZero, discount := payoff.formula.at(0, 0), zero
	walled := d.twist("wall on the singular point")
	if walled {
		atZero = d.zeroOr(d.between(0.5, 2))
		b.absorbed, d.keys["lower"], d.paid["rebate"] = b.dimension < 2, 0, num(atZero)
	} else {
		discount = d.hazard()
	}
	d.solution = func(t, x float64) Truth {
		if !(x > 0) {
			return unknown
		}
		return b.alive(payoff, d.horizon-t, x).plus(b.absorption(d.horizon-t, x).times(atZero)).
			times(math.Exp(discount.at(t, 0) - discount.at(d.horizon, 0)))
	}
	if b.absorbed && !walled {
		return // the law has an atom, which is neither an exit nor part of a density
	}
	d.laws = &Laws{
		Chances: func(t float64) (survival, lower, upper Truth) {
			lower = b.absorption(t, start)
			return rounded(1).plus(lower.times(-1)), lower, Truth{}
		},
		Density: func(t, x float64) Truth { return b.density(t, start, x) },
	}
}

// squareRoot is the model of Cox, Ingersoll and Ross (1985).
type squareRoot struct{ speed, centre, vol float64 }

func (d *draft) squareRoot() (m squareRoot, start float64) {
	m = squareRoot{speed: d.perHorizon(0.2, 3), centre: d.logBetween(0.02, 1)}
	dimension := d.logBetween(2.2, 30)
	if d.twist("Feller's condition fails") {
		dimension = d.logBetween(0.05, 1.95)
	}
	m.vol, start = short(math.Sqrt(4*m.speed*m.centre/dimension)), short(m.centre*d.logBetween(0.4, 2.5))
	if d.twist("start near 0") {
		start = short(m.centre * d.logBetween(1e-3, 0.1))
	}
	d.set("drift", m.drift())
	d.set("vol", scaled(m.vol, sqrt(varX)))
	return m, start
}

func (m squareRoot) drift() *expr { return scaled(m.speed, sub(num(m.centre), varX)) }

func (m squareRoot) law() squaredBessel {
	pace := m.vol * m.vol / 4
	return squaredBessel{dimension: m.speed * m.centre / pace, power: 1, growth: -m.speed, pace: pace}
}

// bond is the mean of exp(−∫x dt).
func (m squareRoot) bond(time, x float64) Truth {
	root := math.Sqrt(m.speed*m.speed + 2*m.vol*m.vol)
	rise, half := -math.Expm1(-root*time), m.law().dimension/2
	excess := 2 * m.vol * m.vol / (root + m.speed) // root − speed, without the cancellation
	shrink := excess * rise / (2 * root)
	return rounded(math.Exp(-half*(excess*time/2+math.Log1p(-shrink)) - x*rise/(root*(1-shrink))))
}

func coxIngersollRoss(d *draft) {
	m, start := d.squareRoot()
	if d.chance(0.8) {
		d.solveBessel(m.law(), start, m.vol*math.Sqrt(max(start, m.centre/2)))
		return
	}
	d.begin("diffusion", start, start/2)
	d.keys["potential"], d.paid["payoff"] = "x", one
	d.solution = func(t, x float64) Truth { return m.bond(d.horizon-t, x) }
}

// elasticLaw is that of dx = growth·x dt + vol·x^exponent dW (Cox 1975; Emanuel and MacBeth 1982). Below the exponent 1
// it stays at 0 once there. Above it, it is a strict local martingale, and the law shows the loss of mean.
func elasticLaw(growth, vol, exponent float64) squaredBessel {
	gap := 1 - exponent
	return squaredBessel{dimension: 2 - 1/gap, power: 0.5 / gap, growth: growth,
		pace: vol * vol * gap * gap, absorbed: gap > 0}
}

func constantElasticity(d *draft) {
	start, exponent, spread := d.logBetween(0.5, 100), d.between(0.3, 0.85), d.between(0.2, 0.5)
	switch {
	case d.twist("small exponent"):
		exponent = d.between(0.05, 0.3)
	case d.twist("steep exponent"):
		exponent = d.between(1.5, 2.5)
	case d.chance(0.3):
		exponent = d.between(1.15, 1.5)
	}
	if d.twist("large variance") {
		spread = d.between(0.7, 2)
	}
	growth := d.zeroOr(d.perHorizon(-0.1, 0.2))
	vol := short(spread / math.Sqrt(d.horizon) * math.Pow(start, 1-exponent))
	d.set("drift", scaled(growth, varX))
	d.set("vol", scaled(vol, pow(varX, exponent)))
	d.solveBessel(elasticLaw(growth, vol, exponent), start, vol*math.Pow(start, exponent))
}

// besselDimension sets the drift of a Bessel process. It avoids the dimension 1, at which there is no pole to reflect.
func (d *draft) besselDimension() float64 {
	pole := d.logBetween(0.5, 6)
	switch {
	case d.twist("reflecting pole"):
		pole = d.sign() * d.between(0.05, 0.45)
	case d.chance(0.3):
		pole = float64(1+d.IntN(4)) / 2
	}
	d.set("drift", div(num(pole), varX))
	return 2*pole + 1
}

func bessel(d *draft) {
	start := short(d.between(0.4, 3) * math.Sqrt(d.horizon))
	if d.twist("start near 0") {
		start = short(start * d.logBetween(0.003, 0.1))
	}
	d.solveBessel(squaredBessel{dimension: d.besselDimension(), power: 0.5, pace: 1}, start, 1)
}
