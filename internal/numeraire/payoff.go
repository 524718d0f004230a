package numeraire

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/interval"
	"github.com/corridor/corridor/internal/sealed"
)

// farthestPrice is the multiple of the start beyond which, and below whose inverse, a payoff is taken to be in
// proportion to the price. [proportional] checks that. It lets the price itself overflow.
const farthestPrice = 1e100

// proportional reports whether f(t, x)/x has settled well before x gets to the given multiple of the start.
func proportional(f fn.Func, p *corridor.Problem, multiple float64) bool {
	perShare := func(multiple float64) float64 { return f.At(p.Horizon, p.Start*multiple) / multiple }
	far, nearer := perShare(multiple), perShare(math.Sqrt(multiple))
	return math.Abs(far-nearer) <= 1e-15*max(math.Abs(far), 1e-15*p.Start) && !math.IsInf(far, 0)
}

// growth returns the power of the price like which f grows, if it does.
func growth(f fn.Func, p *corridor.Problem) (power float64, grows bool) {
	const far = 1e20
	size := func(multiple float64) float64 { return math.Log(math.Abs(f.At(p.Horizon, p.Start*multiple))) }
	power = (size(far*far) - size(far)) / math.Log(far)
	return power, power > 0.01 && fault.Finite(power)
}

// Growth returns the power of the price like which the payment to a path grows as it ends far up, if it does.
func Growth(p *corridor.Problem) (power float64, grows bool) {
	_, onUpper := p.Rebates()
	dated := len(p.Dates) > 0
	if power, grows = growth(onUpper, p); grows && dated && p.Upper.IsSet() {
		return power, true
	}
	_, upper := p.Boundaries(p.Horizon)
	watchedAtEnd := p.Watches(p.Horizon) && (!dated || p.Dates[len(p.Dates)-1] >= p.Horizon*(1-1e-15))
	if capped := watchedAtEnd && fault.Finite(upper) && !p.KnockIn; capped {
		return 0, false
	}
	return growth(p.Payoff, p)
}

// cutAt returns the parts of a payoff up to the start and above it.
func cutAt(payoff fn.Func, start float64) (below, above fn.Func) {
	part := func(isAbove bool) fn.Func {
		at := func(x float64) float64 {
			if x > start != isAbove {
				return 0
			}
			return payoff.At(0, x)
		}
		cut := func(_, x float64) float64 { return x - start }
		return fn.OfX(at).WithSwitches(cut).Private(sealed.Key{}).WithAnalysisOf(payoff, interval.Map{})
	}
	return part(false), part(true)
}

// perShare returns f in units of the price, as a function of Z. With lostAtZero it is 0 for a path on which X has
// exploded.
func perShare(f fn.Func, start float64, lostAtZero bool) fn.Func {
	at := func(t, z float64) float64 {
		if z <= 0 && lostAtZero {
			return 0
		}
		multiple := min(max(invert(z, start)/start, 1/farthestPrice), farthestPrice)
		return f.At(t, start*multiple) / multiple
	}
	return ofZ(at, f, start)
}

// ofZ returns a function of t and Z that is made from a function f of t and X, with the hints of f.
func ofZ(at func(t, z float64) float64, f fn.Func, start float64) fn.Func {
	inversion := interval.Map{
		At: func(z float64) float64 { return invert(z, start) },
		Enclose: func(z interval.Bounds) interval.Bounds {
			return interval.Mul(interval.Constant(start), interval.Div(interval.Constant(start), z))
		},
	}
	if f.ReadsT() {
		return fn.OfTX(at).Private(sealed.Key{}).WithAnalysisOf(f, inversion)
	}
	return fn.OfX(func(z float64) float64 { return at(0, z) }).Private(sealed.Key{}).WithAnalysisOf(f, inversion)
}
