package exact

import "math"

// shortRate is a lognormal price whose rate follows Vasicek (1977).
type shortRate struct{ vol, rate, reversion, mean, rateVol, correlation float64 }

// plain prices under the forward measure, where the price is lognormal (Merton 1973; Rabinovitch 1989).
func (m shortRate) plain(payoff claim, time, x float64) Truth {
	duration := func(s float64) float64 { return -math.Expm1(-m.reversion*s) / m.reversion }
	edges := panels(0, time, time)
	first := m.rateVol * integrate(duration, edges).Value
	second := m.rateVol * m.rateVol * integrate(func(s float64) float64 { return duration(s) * duration(s) }, edges).Value
	logBond := second/2 - m.mean*time - (m.rate-m.mean)*duration(time)
	variance := m.vol*m.vol*time + 2*m.correlation*m.vol*first + second
	return payoff.lognormal(math.Log(x)-logBond-variance/2, variance).times(math.Exp(logBond)).blurred(1e-13)
}

func vasicek(d *draft) {
	const start = 100
	m := shortRate{d.between(0.15, 0.4), d.between(0, 0.08), d.between(0.1, 1.5), d.between(0.01, 0.08),
		d.between(0.005, 0.04), d.between(-0.8, 0.8)}
	if d.twist("odd reversion") {
		m.reversion = d.logBetween(1e-6, 30)
	}
	for key, v := range map[string]float64{"vol": m.vol, "rate": m.rate, "rate_reversion": m.reversion,
		"rate_mean": m.mean, "rate_vol": m.rateVol, "correlation": m.correlation} {
		d.keys[key] = v
	}
	spread := m.vol * math.Sqrt(d.horizon)
	level := func(z float64) float64 { return start * math.Exp(z*spread) }
	d.begin("gbm-vasicek", start, start*spread)
	d.startOnly, d.volSize = true, m.vol
	if d.chance(0.3) {
		// The discounted price is a martingale, so paying the price on leaving is worth the start.
		s := side(d.IntN(2))
		wall := num(short(level(s.outward() * d.between(0.4, 2))))
		d.setWall(s, wall)
		d.paid["payoff"], d.paid["rebate"] = varX, wall
		d.solution = func(_, x float64) Truth { return rounded(x) }
		d.withVol = func(float64) Truth { return rounded(start) }
		return
	}
	payoff := d.claim(level)
	d.paid["payoff"] = payoff.formula
	d.solution = func(t, x float64) Truth { return m.plain(payoff, d.horizon-t, x) }
	d.withVol = func(shift float64) Truth {
		shifted := m
		shifted.vol += shift
		return shifted.plain(payoff, d.horizon, start)
	}
}
