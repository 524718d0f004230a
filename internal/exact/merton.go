package exact

import "math"

// jumpModel is the model of Merton (1976): given the number of jumps, the price is lognormal.
type jumpModel struct{ rate, dividend, vol, jumpRate, jumpMean, jumpVol float64 }

// mixture visits the normal laws of the change in the log price over a time.
func (m jumpModel) mixture(time float64, visit func(weight Truth, mean, variance float64)) {
	drift := m.rate - m.dividend - m.vol*m.vol/2 - m.jumpRate*math.Expm1(m.jumpMean+m.jumpVol*m.jumpVol/2)
	expected := m.jumpRate * time
	// A far strike is reached by many jumps, so the series runs until its weights are negligible beside 1e-110.
	for n := 0.0; ; n++ {
		weight := poisson(n, expected)
		if weight.Value > 1e-150 {
			visit(weight, drift*time+n*m.jumpMean, m.vol*m.vol*time+n*m.jumpVol*m.jumpVol)
		} else if n > expected {
			return
		}
	}
}

// poisson is exp(−mean)·meanⁿ/Γ(n + 1).
func poisson(n, mean float64) Truth {
	logGamma, _ := math.Lgamma(n + 1)
	power := n * math.Log(mean)
	return Truth{Value: math.Exp(power - mean - logGamma)}.blurred(2 * epsilon * (4 + math.Abs(power) + mean + logGamma))
}

func (m jumpModel) plain(payoff claim, time, x float64) (sum Truth) {
	m.mixture(time, func(weight Truth, mean, variance float64) {
		sum = sum.plus(payoff.lognormal(math.Log(x)+mean, variance).weighted(weight))
	})
	return sum.times(math.Exp(-m.rate * time))
}

// gated is the value of a claim that is due after the time left, if the price lies between the levels after the wait.
func (m jumpModel) gated(payoff claim, levels [2]float64, wait, left, x float64) Truth {
	density := func(y float64) (sum float64) {
		m.mixture(wait, func(weight Truth, mean, variance float64) { sum += weight.Value * gaussian(y-mean, variance) })
		return sum
	}
	edges := panels(math.Log(levels[0]/x), math.Log(levels[1]/x), 2*m.vol*math.Sqrt(min(wait, left-wait)))
	return integrate(func(y float64) float64 { return density(y) * m.plain(payoff, left-wait, x*math.Exp(y)).Value }, edges).
		times(math.Exp(-m.rate * wait)).blurred(1e-12)
}

func merton(d *draft) {
	const start = 100
	m := jumpModel{d.between(0, 0.08), d.between(0, 0.04), d.between(0.15, 0.4),
		d.perHorizon(0.2, 4), d.between(-0.2, 0.1), d.between(0.05, 0.3)}
	frequent := d.twist("frequent jumps")
	if frequent {
		m.jumpRate = short(d.logBetween(20, 600) / d.horizon)
		m.jumpMean, m.jumpVol = d.between(-0.02, 0.02), d.between(0.02, 0.2)
	}
	for key, v := range map[string]float64{"rate": m.rate, "dividend": m.dividend, "vol": m.vol,
		"jump_rate": m.jumpRate, "jump_mean": m.jumpMean, "jump_vol": m.jumpVol} {
		d.keys[key] = v
	}
	spread := math.Sqrt(d.horizon * (m.vol*m.vol + m.jumpRate*(m.jumpMean*m.jumpMean+m.jumpVol*m.jumpVol)))
	level := func(z float64) float64 { return start * math.Exp(z*spread) }
	payoff := d.claim(level)
	d.begin("merton", start, start*m.vol*math.Sqrt(d.horizon)/2)
	d.paid["payoff"] = payoff.formula
	value := func(m jumpModel, t, x float64) Truth { return m.plain(payoff, d.horizon-t, x) }
	if !frequent && d.chance(0.5) {
		date, levels := d.moment(0.3, 0.7), [2]float64{short(level(d.between(-2, -0.2))), short(level(d.between(0.2, 2)))}
		d.keys["monitoring"], d.keys["lower"], d.keys["upper"] = []float64{date}, levels[0], levels[1]
		d.breakAt(date)
		value = func(m jumpModel, t, x float64) Truth {
			switch {
			case t >= date:
				return m.plain(payoff, d.horizon-t, x)
			case t > 0.9*date:
				return unknown // too many panels
			}
			return m.gated(payoff, levels, date-t, d.horizon-t, x)
		}
		d.laws = m.lawsOnDate(start, date, levels)
	}
	d.solution, d.volSize = func(t, x float64) Truth { return value(m, t, x) }, m.vol
	d.withVol = func(shift float64) Truth {
		shifted := m
		shifted.vol += shift
		return value(shifted, 0, start)
	}
}

func (m jumpModel) lawsOnDate(start, date float64, levels [2]float64) *Laws {
	chance := func(lo, hi float64) Truth {
		return m.plain(claim{pieces: []piece{{1, 0, lo, hi}}}, date, start).times(math.Exp(m.rate * date))
	}
	return &Laws{
		Chances: func(t float64) (survival, lower, upper Truth) {
			if t*(1+dateSlack) < date {
				return Truth{Value: 1}, Truth{}, Truth{}
			}
			return chance(levels[0], levels[1]), chance(0, levels[0]), chance(levels[1], inf)
		},
		Density: func(t, x float64) (sum Truth) {
			if t > date*(1+dateSlack) {
				return unknown
			}
			m.mixture(t, func(weight Truth, mean, variance float64) {
				sum = sum.plus(weight.times(gaussian(math.Log(x/start)-mean, variance) / x))
			})
			return sum.blurred(1e-12)
		},
	}
}
