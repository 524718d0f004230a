package exact

import "math"

// profile is a positive factor in t, of order 1, with its integral from 0.
type profile struct{ rate, integral *expr }

var steady = profile{one, varT}

// profile draws how a coefficient varies in time: usually not at all.
func (d *draft) profile() profile {
	const seldom = 0.04 // since a problem has several coefficients, and their twists would crowd out all others
	switch {
	case d.twistWithChance("pulse", seldom):
		from := d.moment(0.1, 0.8)
		to := from + short(d.logBetween(0.001, 0.05)*d.horizon)
		d.breakAt(from, to)
		return raised(d.between(2, 10), mul(less(num(from), varT), less(varT, num(to))), timeWithin(from, to))
	case d.twistWithChance("periodic switch", seldom):
		return d.periodicSwitch()
	case d.twistWithChance("singular at t = 0", seldom):
		d.calm = 0
		power := d.between(0.2, 0.9)
		share := div(varT, num(d.horizon))
		return profile{scaled(power, pow(share, power-1)), scaled(d.horizon, pow(share, power))}
	case d.chance(0.1):
		return d.step()
	case d.chance(0.15):
		height, speed := d.between(-0.6, 1.2), d.perHorizon(0.5, 4)
		decay := exp(scaled(-speed, varT))
		return raised(height, decay, div(sub(one, decay), num(speed)))
	}
	return steady
}

func (d *draft) step() profile {
	when := d.moment(0.15, 0.85)
	d.breakAt(when)
	return raised(d.between(-0.7, 2), less(varT, num(when)), least(varT, num(when)))
}

// periodicSwitch is on around each multiple of a period that divides the horizon, so that even samples alias with it.
func (d *draft) periodicSwitch() profile {
	count, threshold := [...]int{2, 3, 4, 8, 12, 16, 32, 50}[d.IntN(8)], d.between(0, 0.95)
	period := d.horizon / float64(count)
	frequency := 2 * math.Pi / period
	half := math.Acos(threshold) / frequency
	timeOn := zero
	for i := range count + 1 {
		from, to := max(0, float64(i)*period-half), float64(i)*period+half
		timeOn = add(timeOn, timeWithin(from, to))
		if d.breakAt(to); from > 0 {
			d.breakAt(from)
		}
	}
	return raised(d.between(1, 6), less(num(threshold), cos(scaled(frequency, varT))), timeOn)
}

func raised(height float64, bump, integral *expr) profile {
	return profile{affine(1, height, bump), add(varT, scaled(height, integral))}
}

func timeWithin(from, to float64) *expr { return least(most(sub(varT, num(from)), zero), num(to-from)) }

// waitsUntil returns how long after now each of the later times is.
func waitsUntil(times []float64, now float64) (waits []float64) {
	for _, t := range times {
		if t > now {
			waits = append(waits, t-now)
		}
	}
	return waits
}

// hazard sometimes sets a potential in t alone, and returns its integral.
func (d *draft) hazard() *expr {
	if !d.chance(0.2) {
		return zero
	}
	height, p := d.perHorizon(-1, 2), d.profile()
	d.set("potential", scaled(height, p.rate))
	return scaled(height, p.integral)
}
