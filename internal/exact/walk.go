package exact

import "math"

// sparreAndersen watches a symmetric walk against its own start. Whatever the law of a step, it stays on one side for
// n steps with chance C(2n, n)/4ⁿ (Sparre Andersen 1953).
func sparreAndersen(d *draft) {
	count, vol := 1+d.IntN(30), d.between(0.1, 0.6)
	if d.twist("many dates") {
		count = 100 + d.IntN(400)
	}
	d.keys["monitoring"], d.keys["vol"] = count, vol
	switch d.IntN(3) {
	case 0:
		d.begin("brownian", d.between(-1, 1), 0)
	case 1:
		d.begin("gbm", 100, 0)
		d.keys["dividend"] = -vol * vol / 2
	default:
		rate, size := d.perHorizon(0.3, 4), d.between(0.05, 0.3)
		d.begin("merton", 100, 0)
		d.keys["jump_rate"], d.keys["jump_mean"], d.keys["jump_vol"] = rate, 0, size
		d.keys["dividend"] = -vol*vol/2 - rate*math.Expm1(size*size/2)
	}
	through, rebate := side(d.IntN(2)), d.zeroOr(d.between(0.5, 3))
	d.keys[through.key()], d.paid["payoff"], d.paid["rebate"] = d.start, one, num(rebate)
	chances := func(t float64) (survival, lower, upper Truth) {
		stay := 1.0
		for n := 1.0; n <= t/d.horizon*float64(count)*(1+dateSlack); n++ {
			stay *= 1 - 0.5/n
		}
		var exits [2]Truth
		exits[through] = rounded(1 - stay).blurred(1e-13)
		return rounded(stay).blurred(1e-13), exits[0], exits[1]
	}
	d.laws, d.startOnly = &Laws{Chances: chances}, true
	d.solution = func(float64, float64) Truth {
		survival, lower, upper := chances(d.horizon)
		return survival.plus(lower.plus(upper).times(rebate))
	}
}
