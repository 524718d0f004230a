package exact

import (
	"math"
	"math/cmplx"
	"slices"
)

// levyModel is a symmetric Lévy process under an exponential tilt, which is every built-in model with jumps.
type levyModel struct {
	name      string
	keys      map[string]float64
	vol, tilt float64
	// symmetric is the cumulant of the jumps before the tilt. It is finite within ±strip.
	symmetric func(u complex128) complex128
	strip     float64
	// few reports finitely many jumps, and smooth a characteristic function that falls fast.
	few, smooth bool
	drift       float64 // of the log price, beside that of the tilt
}

// cumulant is that of the change in the log price, in a unit of time.
func (m levyModel) cumulant(u complex128) complex128 {
	whole := func(u complex128) complex128 { return m.symmetric(u) + complex(m.vol*m.vol/2, 0)*u*u }
	return whole(u+complex(m.tilt, 0)) - whole(complex(m.tilt, 0)) + complex(m.drift, 0)*u
}

func (m levyModel) at(u float64) float64 { return real(m.cumulant(complex(u, 0))) }

func (d *draft) levyModel() levyModel {
	strip, variance := d.logBetween(6, 60), d.logBetween(0.01, 0.15)
	if d.twist("heavy tails") {
		strip = d.between(2.5, 5)
	}
	m := levyModel{strip: strip, tilt: short(d.between(-0.4, 0.2) * strip), vol: d.zeroOr(d.between(0.03, 0.2)), smooth: true}
	down, up, eta := strip+m.tilt, strip-m.tilt, complex(strip, 0)
	switch d.IntN(5) {
	case 0:
		rate := min(variance*strip*strip/2, 8)
		m.name, m.few, m.vol = "kou", true, d.between(0.08, 0.3)
		m.symmetric = func(u complex128) complex128 { return complex(rate, 0) * u * u / (eta*eta - u*u) }
		m.keys = map[string]float64{"jump_rate": rate * strip / 2 * (1/up + 1/down), "jump_up": down / (up + down), "jump_up_mean": 1 / up, "jump_down_mean": 1 / down}
	case 1:
		size, rate := min(1.5/strip, 0.4), d.logBetween(0.2, 5)
		m.name, m.few, m.vol = "merton", true, d.between(0.08, 0.3)
		m.symmetric = func(u complex128) complex128 { return complex(rate, 0) * cmplx.Exp(complex(size*size/2, 0)*u*u) }
		m.keys = map[string]float64{"jump_rate": rate * math.Exp(m.tilt*m.tilt*size*size/2), "jump_mean": m.tilt * size * size, "jump_vol": size}
	case 2:
		delta := short(variance * strip)
		m.name, m.keys = "nig", map[string]float64{"nig_alpha": strip, "nig_beta": m.tilt, "nig_delta": delta}
		m.symmetric = func(u complex128) complex128 { return complex(delta, 0) * u * u / (eta + cmplx.Sqrt(eta*eta-u*u)) }
	case 3:
		y := [...]float64{d.between(0.2, 0.9), d.between(1.1, 1.7)}[d.IntN(2)]
		c := short(variance * math.Pow(strip, 2-y) / (2 * math.Gamma(2-y)))
		m.name, m.keys, m.smooth = "cgmy", map[string]float64{"cgmy_c": c, "cgmy_g": down, "cgmy_m": up, "cgmy_y": y}, y > 0.6 || m.vol > 0
		m.symmetric = func(u complex128) complex128 {
			return complex(c*math.Gamma(-y), 0) * (cmplx.Pow(eta-u, complex(y, 0)) + cmplx.Pow(eta+u, complex(y, 0)))
		}
	default:
		nu := 2 / (variance * strip * strip)
		shrunk := variance * strip * strip / (up * down)
		m.name, m.keys, m.smooth = "variance-gamma", map[string]float64{"vg_sigma": math.Sqrt(shrunk), "vg_nu": nu, "vg_theta": shrunk * m.tilt}, m.vol > 0
		m.symmetric = func(u complex128) complex128 { return -cmplx.Log(1-u*u/(eta*eta)) / complex(nu, 0) }
	}
	return m
}

// levy draws a model with jumps, and one of three kinds of problem.
func levy(d *draft) {
	const start = 100
	m, rate := d.levyModel(), d.between(0, 0.08)
	kind, count := d.IntN(4), int(d.logBetween(2, 260))
	dividend := rate - m.at(1)
	if kind == 0 && !m.smooth {
		kind = 2 // a start on the boundary would lie on the spike of the density
	}
	if kind > 0 {
		dividend = d.between(0, 0.04)
		m.drift = rate - dividend - m.at(1)
	}
	for key, v := range m.keys {
		d.keys[key] = v
	}
	d.keys["rate"], d.keys["dividend"], d.keys["vol"], d.keys["monitoring"] = rate, dividend, m.vol, count
	spread := math.Sqrt(d.horizon * (m.at(0.5) + m.at(-0.5)) * 4)
	d.begin(m.name, start, start*spread/20)
	d.calm = d.horizon / float64(count)
	switch {
	case kind == 0:
		// Without its tilt the walk is symmetric, so Sparre Andersen's theorem gives the chance that it stays on one side.
		stays := 1.0
		for k := 1.0; k <= float64(count); k++ {
			stays *= (2*k - 1) / (2 * k)
		}
		d.keys[side(d.IntN(2)).key()], d.paid["payoff"] = start, pow(scaled(1.0/start, varX), -m.tilt)
		d.startOnly, d.room = true, 0
		d.solution = func(_, _ float64) Truth {
			return rounded(stays * math.Exp(d.horizon*(m.at(-m.tilt)-rate))).blurred(2e-12)
		}
	case kind == 1 && m.smooth:
		strike := short(start * math.Exp(d.between(-1.5, 1.5)*spread))
		d.keys["lower"], d.paid["payoff"] = 1e-30, most(affine(-strike, 1, varX), num(0))
		d.solution = func(t, x float64) Truth {
			return m.call(strike, d.horizon-t, x).times(math.Exp(-rate * (d.horizon - t)))
		}
	default:
		d.levyMartingale(m, rate, spread)
	}
}

// levyMartingale pays a sum of powers of x wherever a path is found outside.
func (d *draft) levyMartingale(m levyModel, rate, spread float64) {
	v, left := num(0), affine(d.horizon, -1, varT)
	for range 1 + d.IntN(2) {
		power := d.between(max(-0.4*(m.strip+m.tilt), -1.5/spread, -3), min(0.5*(m.strip-m.tilt), 1.5/spread, 3))
		v = add(v, mul(pow(scaled(1/d.start, varX), power), exp(scaled(m.at(power)-rate, left))))
	}
	if m.few && d.chance(0.6) {
		delete(d.keys, "monitoring")
		d.calm = d.horizon
	} else if count := d.keys["monitoring"].(int); count > 60 || d.chance(0.3) {
		dates := []float64{d.moment(0.05, 0.3), d.moment(0.3, 1), d.moment(0.3, 1), d.moment(0.3, 1)}
		slices.Sort(dates)
		d.keys["monitoring"], d.calm = slices.Compact(dates), dates[0]
	}
	d.enclose(positiveDomain(d.start, d.start*spread), 0)
	d.paid["payoff"], d.paid["rebate"] = v.with(num(d.horizon), varX), v
	d.solution = func(t, x float64) Truth { return rounded(v.at(t, x)).blurred(2e-12) }
}

// call is the undiscounted value by the integral of Lewis (2001).
func (m levyModel) call(strike, time, x float64) Truth {
	moneyness := math.Log(x / strike)
	transform := func(u float64) complex128 {
		return cmplx.Exp(complex(0, u*moneyness) + complex(time, 0)*m.cumulant(complex(0.5, u)))
	}
	edges := []float64{0}
	for u := 0.0; cmplx.Abs(transform(u)) > 1e-16*(1+u); edges = append(edges, u) {
		if u += min(0.3+u/4, 3/(math.Abs(moneyness)+time*(1+math.Abs(m.drift)))); len(edges) > 3000 {
			return unknown
		}
	}
	integral := integrate(func(u float64) float64 { return real(transform(u)) / (u*u + 0.25) }, edges)
	return rounded(x * math.Exp(time*m.at(1))).blurred(1e-13).plus(integral.times(-math.Sqrt(x*strike) / math.Pi).blurred(1e-13))
}
