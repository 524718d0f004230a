package exact

import "math"

type stochasticVariance struct{ start, mean, reversion, vol, correlation float64 }

// logMean returns that of exp(source·∫v dt) when the variance reverts at the given speed, by Runge-Kutta steps of Riccati's equation.
func (m stochasticVariance) logMean(source, pull, horizon float64) float64 {
	const steps = 4000
	slope := func(b float64) float64 { return source - pull*b + m.vol*m.vol*b*b/2 }
	b, integral, h := 0.0, 0.0, horizon/steps
	for range steps {
		b1 := b + h/2*slope(b)
		b2 := b + h/2*slope(b1)
		b3 := b + h*slope(b2)
		b, integral = b+h/6*(slope(b)+2*slope(b1)+2*slope(b2)+slope(b3)), integral+h/6*(b+2*b1+2*b2+b3)
	}
	return m.start*b + m.reversion*m.mean*integral
}

// heston draws a power of the price, an eigenfunction between two barriers, or the price itself between any.
func heston(d *draft) {
	const start = 100
	m := stochasticVariance{d.logBetween(0.01, 0.2), d.logBetween(0.02, 0.12), d.logBetween(0.5, 5), d.between(0.1, 0.6), d.between(-0.85, 0.3)}
	if d.twist("wild variance") {
		m.vol = d.between(0.7, 1.2)
	}
	rate, dividend, spread := d.between(0, 0.08), d.between(0, 0.04), math.Sqrt((m.start+m.mean)/2*d.horizon)
	d.begin("heston", start, start*spread)
	switch d.IntN(3) {
	case 0:
		power := d.between(-0.3, 1.2)
		d.paid["payoff"] = pow(scaled(1.0/start, varX), power)
		logMean := (power*(rate-dividend)-rate)*d.horizon + m.logMean(power*(power-1)/2, m.reversion-m.correlation*m.vol*power, d.horizon)
		d.solution = func(_, x float64) Truth { return rounded(math.Pow(x/start, power) * math.Exp(logMean)).blurred(2e-12) }
	case 1:
		// With no correlation and no drift, the price is a martingale on the clock of the variance.
		m.correlation, dividend = 0, rate
		lower, upper := short(start*math.Exp(-spread*d.between(0.3, 2))), short(start*math.Exp(spread*d.between(0.7, 2)))
		wave := math.Pi / math.Log(upper/lower)
		mode := mul(pow(scaled(1.0/start, varX), 0.5), sin(scaled(wave, log(scaled(1/lower, varX)))))
		d.keys["lower"], d.keys["upper"], d.paid["payoff"] = lower, upper, mode
		decay := math.Exp(m.logMean(-0.125-wave*wave/2, m.reversion, d.horizon) - rate*d.horizon)
		d.solution = func(_, x float64) Truth { return rounded(mode.at(0, x) * decay).blurred(2e-12) }
	default:
		forward := mul(varX, exp(scaled(-dividend, affine(d.horizon, -1, varT))))
		if d.chance(0.4) {
			d.keys["monitoring"] = 2 + d.IntN(12)
		}
		d.enclose(positiveDomain(start, start*spread), 0)
		d.paid["payoff"], d.paid["rebate"] = varX, forward
		d.solution = func(t, x float64) Truth { return rounded(forward.at(t, x)) }
	}
	for key, v := range map[string]float64{"rate": rate, "dividend": dividend, "variance": m.start, "variance_mean": m.mean,
		"variance_reversion": m.reversion, "variance_vol": m.vol, "correlation": m.correlation} {
		d.keys[key] = v
	}
	d.startOnly, d.room = true, 0
}
