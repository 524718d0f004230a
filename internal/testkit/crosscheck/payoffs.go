package crosscheck

import (
	"fmt"
	"math"
)

// payoffs lists the kinds of payoff. Each takes a strike near the start.
var payoffs = []func(d *draft, strike float64) formula{
	func(_ *draft, strike float64) formula { return call(strike) },
	func(_ *draft, strike float64) formula { return put(strike) },
	func(_ *draft, strike float64) formula { return put(strike).plus(call(strike)) },
	(*draft).vanilla,
	(*draft).digital,
	(*draft).assetDigital,
	(*draft).capped,
	(*draft).butterfly,
	(*draft).power,
	(*draft).shiftedVanilla,
	(*draft).rangeDigital,
	(*draft).strangle,
}

func (d *draft) drawPayoff() formula {
	strike := d.state(-1.2, 1.2)
	if d.chance(0.15) {
		strike = d.problem.Start
	}
	return pick(d, payoffs...)(d, strike)
}

func call(strike float64) formula {
	return ofX(fmt.Sprintf("call(%s)", number(strike)), func(x float64) float64 { return max(x-strike, 0) }, strike)
}

func put(strike float64) formula {
	return ofX(fmt.Sprintf("put(%s)", number(strike)), func(x float64) float64 { return max(strike-x, 0) }, strike)
}

func identity() formula {
	return ofX("x", func(x float64) float64 { return x })
}

func (d *draft) vanilla(strike float64) formula {
	return pick(d, call(strike), put(strike))
}

func (d *draft) digital(strike float64) formula {
	return pick(d, above(strike), below(strike)).scaled(pick(d, 1.0, 10.0))
}

func (d *draft) assetDigital(strike float64) formula {
	return identity().times(pick(d, above(strike), below(strike)))
}

func (d *draft) rangeDigital(strike float64) formula {
	return above(strike).times(below(d.shifted(strike, d.uniform(0.3, 1.5)))).scaled(d.unit())
}

// capped returns a call or a put spread, written with min.
func (d *draft) capped(strike float64) formula {
	direction := d.sign()
	end := d.shifted(strike, direction*d.uniform(0.3, 1.5))
	limit := round(math.Abs(end - strike))
	option := call(strike)
	if direction < 0 {
		option = put(strike)
	}
	text := fmt.Sprintf("min(%s,%s)", option.text, number(limit))
	return ofX(text, func(x float64) float64 { return min(option.f.At(0, x), limit) }, strike, strike+direction*limit)
}

func (d *draft) butterfly(strike float64) formula {
	width := round(strike - d.shifted(strike, -d.uniform(0.4, 1.5)))
	text := fmt.Sprintf("max(%s - abs(x - %s),0)", number(width), number(strike))
	tent := func(x float64) float64 { return max(width-math.Abs(x-strike), 0) }
	return ofX(text, tent, strike-width, strike, strike+width)
}

// widestSquaredCall is the largest spread of a price at which the square of a call is drawn.
const widestSquaredCall = 0.4

// power returns the square of a put or, where its expectation is surely moderate, that of a call.
func (d *draft) power(strike float64) formula {
	option := put(strike)
	lightTails := !d.has(endless, long) && !d.has(jumpModels...) && d.spread < widestSquaredCall
	if !d.problem.Geometric || lightTails {
		option = d.vanilla(strike)
	}
	square := formula{text: option.text + "^2", f: option.f.Times(option.f)}
	return square.scaled(1 / d.unit())
}

// shiftedVanilla returns a call or a put plus a constant, which is most often negative.
func (d *draft) shiftedVanilla(strike float64) formula {
	return d.vanilla(strike).plus(constant(round(d.unit() * d.uniform(-0.5, 0.2))))
}

func (d *draft) strangle(strike float64) formula {
	return put(d.shifted(strike, -d.uniform(0.2, 1))).plus(call(strike).scaled(d.uniform(0.3, 2)))
}
