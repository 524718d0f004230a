package exact

import "math"

// occupied is the mean of f(τ), where τ is the time that a standard Brownian motion spends beyond a level that lies a
// gap ahead of it; a negative gap starts beyond. It is the arcsine law of Lévy (1939) after the first passage.
func occupied(f func(tau float64) float64, time, gap float64, kinks ...float64) Truth {
	// With τ = time·cos²θ the law is smooth, but for a layer at θ = 0 as thin as the gap.
	tau := func(angle float64) float64 {
		if gap < 0 {
			return time * math.Pow(math.Sin(angle), 2)
		}
		return time * math.Pow(math.Cos(angle), 2)
	}
	var breaks []float64
	for _, k := range kinks {
		breaks = append(breaks, math.Asin(math.Sqrt(k/time)), math.Acos(math.Sqrt(k/time)))
	}
	z := math.Abs(gap) / math.Sqrt(2*time)
	return integrate(func(angle float64) float64 {
		return f(tau(angle)) * math.Exp(-math.Pow(z/math.Sin(angle), 2)) * 2 / math.Pi
	}, graded(math.Pi/2, breaks...)).plus(rounded(math.Erf(z) * f(tau(math.Pi/2))))
}

// occupation asks for the law either by a payoff in tau or by a step potential.
func occupation(d *draft) {
	vol, z, beyond := d.between(0.15, 0.6), float64(min(d.IntN(4), 1))*d.between(-1.2, 1.2), side(d.IntN(2))
	if d.twist("level beside the start") {
		z = d.sign() * d.logBetween(1e-3, 0.05)
	}
	model, start, level, motion := "brownian", 0.0, short(z*vol*math.Sqrt(d.horizon)), varX
	if d.chance(0.5) {
		model, start, level, motion = "gbm", 100, 100*math.Exp(level), log(varX)
		d.keys["dividend"] = -vol * vol / 2
	}
	d.begin(model, start, math.Abs(level-start))
	d.keys["vol"] = vol
	gap := func(x float64) float64 { return beyond.outward() * (motion.at(0, level) - motion.at(0, x)) / vol }
	height := d.perHorizon(-1, 4)
	if d.twist("tall step") {
		height = d.perHorizon(10, 200)
	}
	if d.chance(0.5) {
		d.stepPotential(height, [...]*expr{less(varX, num(level)), less(num(level), varX)}[beyond], gap)
		return
	}
	allowed := d.moment(0.1, 0.9)
	// The payoff is built in x, which then stands for tau.
	payoff := [...]*expr{exp(scaled(-height, varX)), digitalBelow(allowed).formula, putAt(allowed).formula}[d.IntN(3)]
	d.keys[[...]string{"occupation_below", "occupation_above"}[beyond]] = level
	d.paid["payoff"], d.startOnly = payoff.with(varT, varTau), true
	d.calm = min(allowed, d.horizon-allowed)
	d.solution = func(t, x float64) Truth {
		return occupied(func(tau float64) float64 { return payoff.at(0, tau) }, d.horizon-t, gap(x), allowed).blurred(1e-13)
	}
}

func (d *draft) stepPotential(height float64, inside *expr, gap func(x float64) float64) {
	turn := float64(d.IntN(3)/2) * d.perHorizon(-3, 3)
	d.paid["payoff"] = one
	if d.set("potential", scaled(height, inside)); turn != 0 {
		d.set("potential_imag", scaled(turn, inside))
	}
	d.solution = func(t, x float64) Truth {
		part := func(wave func(float64) float64) Truth {
			return occupied(func(tau float64) float64 { return math.Exp(-height*tau) * wave(-turn*tau) }, d.horizon-t, gap(x))
		}
		re, im := part(math.Cos), part(math.Sin)
		return Truth{re.Value, im.Value, re.Uncertainty + im.Uncertainty}.blurred(1e-13)
	}
}
