package crosscheck

import (
	"fmt"
	"math"

	"github.com/corridor/corridor/internal/testkit/reference"
)

// The shapes are functions of size about 1, from which the features build their formulas.

// smoothInTime returns a continuous function of t that is 0 at first, lies in [−1, 1], and rests after the span.
func (d *draft) smoothInTime() formula {
	span := d.span
	clock := fmt.Sprintf("t/%s", number(span))
	var breaks []float64
	if d.has(endless) {
		clock = fmt.Sprintf("min(%s,1)", clock)
		breaks = []float64{span}
	}
	share := func(t float64) float64 { return min(t/span, 1) }
	switch d.IntN(3) {
	case 0:
		return ofT(clock, share, breaks...)
	case 1:
		return ofT("("+clock+")^2", func(t float64) float64 { return share(t) * share(t) }, breaks...)
	}
	frequency := d.uniform(2, 7)
	wave := func(t float64) float64 { return math.Sin(frequency * share(t)) }
	return ofT(fmt.Sprintf("sin(%s*%s)", number(frequency), clock), wave, breaks...)
}

// inTime returns a function like those of smoothInTime, or a step.
func (d *draft) inTime() formula {
	if d.chance(0.7) {
		return d.smoothInTime()
	}
	at := d.time(0.15, 0.85)
	return ofT(fmt.Sprintf("(t>%s)", number(at)), func(t float64) float64 { return indicator(t > at) }, at)
}

// ramp returns a list of points that leads from one value to another within the span.
func (d *draft) ramp(first, last float64) formula {
	return ramp(reference.Interval{From: d.time(0.05, 0.4), To: d.time(0.55, 0.95)}, first, last, d.span)
}

// score returns the distance of x from a state near the start, in units.
func (d *draft) score() formula {
	centre := d.state(-0.7, 0.7)
	unit := d.unit()
	text := fmt.Sprintf("(x - %s)/%s", number(centre), number(unit))
	return ofX(text, func(x float64) float64 { return (x - centre) / unit })
}

// smoothInState returns a smooth function of x with values in [−1, 1].
func (d *draft) smoothInState() formula {
	if d.chance(0.5) {
		return d.rising()
	}
	z := d.score()
	bump := func(x float64) float64 {
		score := z.f.At(0, x)
		return 1 / (1 + score*score)
	}
	return ofX("1/(1 + ("+z.text+")^2)", bump)
}

// rising returns a smooth function of x that rises from −1 to 1.
func (d *draft) rising() formula {
	z := d.score()
	return ofX("tanh("+z.text+")", func(x float64) float64 { return math.Tanh(z.f.At(0, x)) })
}

// kinked returns a function of x with values in [0, 1] and one kink.
func (d *draft) kinked() formula {
	at := d.state(-1, 1)
	unit := d.unit()
	text := fmt.Sprintf("tanh(abs(x - %s)/%s)", number(at), number(unit))
	return ofX(text, func(x float64) float64 { return math.Tanh(math.Abs(x-at) / unit) }, at)
}

// step returns the indicator of one side of a state near the start.
func (d *draft) step() formula {
	at := d.state(-1, 1)
	return pick(d, above(at), below(at))
}

func above(level float64) formula {
	return ofX(fmt.Sprintf("(x>=%s)", number(level)), func(x float64) float64 { return indicator(x >= level) }, level)
}

func below(level float64) formula {
	return ofX(fmt.Sprintf("(x<=%s)", number(level)), func(x float64) float64 { return indicator(x <= level) }, level)
}

// wobble returns 1 plus a multiple of a shape, which stays positive.
func (d *draft) wobble(shape formula) formula {
	return constant(1).plus(shape.scaled(d.sign() * d.uniform(0.15, 0.5)))
}
