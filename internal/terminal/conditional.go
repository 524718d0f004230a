package terminal

import (
	"errors"
	"math"
	"sync"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// SmoothedNoise is the relative error of the functions that Smoothed returns.
const SmoothedNoise = 3e-13

// Smoothed returns the expectation of the payoff under a normal law, as a function of the mean. Each value is
// an integral, so those for a mean in the interval are tabulated when first asked for. The function is safe to
// call from several goroutines. It is infinite where the payoff overflows and NaN where it is undefined.
func (p *Payoff) Smoothed(deviation float64, tabulated Interval) func(mean float64) float64 {
	if deviation == 0 {
		return p.At
	}
	direct := func(mean float64) Sum {
		sum, err := p.Expect(Normal(mean, deviation), 1e-14)
		switch {
		case errors.Is(err, fault.ErrInvalid):
			sum.Value = math.NaN()
		case err != nil || sum.Estimate > 1e-9*sum.Mass+1e3*p.Grain/deviation*sum.Mass+2*Underflow:
			sum.Value = math.Inf(1)
		}
		return sum
	}
	var near []float64
	for _, b := range p.Breaks(tabulated.Lo, tabulated.Hi) {
		near = append(near, b)
		for gap := 4 * deviation; gap < min(100*deviation, (tabulated.Hi-tabulated.Lo)/12); gap *= 4 {
			near = append(near, b-gap, b+gap)
		}
	}
	edges := numeric.Edges(tabulated.Lo, tabulated.Hi, numeric.Even(tabulated.Lo, tabulated.Hi, 12), near, p.knots)
	tables := make([]func(float64) float64, len(edges)-1)
	for i := range tables {
		tables[i] = tabulate(direct, edges[i], edges[i+1], 0)
	}
	return func(mean float64) float64 {
		if i := numeric.Above(edges, mean); i > 0 && i < len(edges) {
			return tables[i-1](mean)
		}
		return direct(mean).Value
	}
}

// tabulate returns an interpolant of f that is built on first use, halving the interval where it must.
func tabulate(f func(float64) Sum, lo, hi float64, depth int) func(float64) float64 {
	built := sync.OnceValue(func() func(float64) float64 {
		if piece := interpolate(f, lo, hi); piece != nil {
			return piece
		}
		if depth == 8 {
			return func(u float64) float64 { return f(u).Value }
		}
		middle := (lo + hi) / 2
		left, right := tabulate(f, lo, middle, depth+1), tabulate(f, middle, hi, depth+1)
		return func(u float64) float64 {
			if u < middle {
				return left(u)
			}
			return right(u)
		}
	})
	return func(u float64) float64 { return built()(u) }
}

// interpolate returns a polynomial, or the exponential of one, that matches f relative to its mass at every
// point of the interval. It returns nil if neither does.
func interpolate(f func(float64) Sum, lo, hi float64) func(float64) float64 {
	sums := map[float64]Sum{}
	plain := numeric.Fit(func(u float64) float64 { sums[u] = f(u); return sums[u].Value }, lo, hi)
	least, greatest, noise := math.Inf(1), 0.0, 0.0
	for _, s := range sums {
		least, greatest = min(least, s.Mass), max(greatest, s.Mass)
		if s.Mass > 0 {
			noise = max(noise, s.Estimate/s.Mass)
		}
	}
	if greatest == 0 && plain.Size() == 0 {
		return plain.At
	}
	tol := 2e-14 + min(noise/4, SmoothedNoise/4)
	if plain.Tail() <= tol*least && greatest < 100*least {
		return plain.At
	}
	// A change of sign, a zero or a NaN makes the logarithm, and so the tail, NaN.
	unit := math.Copysign(greatest, plain.At((lo+hi)/2))
	logarithm := numeric.Fit(func(u float64) float64 { return math.Log(sums[u].Value / unit) }, lo, hi)
	if logarithm.Tail() <= tol && logarithm.Size() < 200 {
		return func(u float64) float64 { return unit * math.Exp(logarithm.At(u)) }
	}
	return nil
}
