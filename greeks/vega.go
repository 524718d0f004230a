package greeks

import (
	"errors"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/singular"
	"github.com/corridor/corridor/process"
)

// vega differentiates in a parallel shift of a vol that is about the given one at the start.
func (b *base) vega(vol float64) derivative {
	p := b.problem
	var given fn.Func
	if found, _ := parameter(p.Model, "vol"); found.Func != nil {
		given = *found.Func
	}
	if d := p.Model.Dynamics(); d.Variance != nil {
		return b.varianceVega(d.Variance.Start, vol)
	} else if d.Levy != nil && given.IsZero() {
		return derivative{} // the value depends on the square of a vol that is 0
	}
	span := b.span()
	search := singular.Search{Start: span.Start, Scale: vol * math.Sqrt(span.Horizon), Horizon: span.Horizon}
	if !given.ReadsX() || search.Vol(given, -1) == nil && search.Vol(given, 1) == nil {
		return b.central(shifted(p, "vol"), vol)
	}
	// A shift of any size would move or remove the point where the vol vanishes, so it fades
	// out below a threshold. That matters only if the process comes near the point.
	threshold := vol * min(max(2e-3, 5*b.coarseness()), 0.03)
	wide := b.bump(faded(p, threshold), threshold/16, vol)
	if b.options.N > 0 {
		return wide
	}
	d := b.bump(faded(p, threshold/2), threshold/32, vol)
	// What the fading leaves out falls at least in proportion to the threshold.
	if d.estimate += math.Abs(d.value - wide.value); b.accepts(d) || b.failure.Err() != nil {
		return d
	}
	if limit := b.vegaInTheLimit(vol); limit.estimate < d.estimate {
		return limit
	}
	return d
}

// faded returns the family in which the vol shifts wherever it is well above the threshold.
func faded(p corridor.Problem, threshold float64) corridor.Family {
	return func(h float64) (corridor.Problem, error) {
		q := p
		q.Model = process.Map(p.Model, func(key string, f fn.Func) fn.Func {
			if key != "vol" {
				return f
			}
			return f.Then(func(v float64) float64 { return v + h*math.Pow(math.Tanh(v/threshold), 6) })
		})
		return q, nil
	}
}

// vegaInTheLimit shrinks the threshold and the step together. The error is then a series
// in powers of the two, whose limit a few rounds of Aitken's method find.
func (b *base) vegaInTheLimit(vol float64) derivative {
	o := corridor.Options{Tol: 1e-10, Relative: b.options.Relative, MinN: b.result.N, MaxN: max(24, b.result.N)}
	best := derivative{0, math.Inf(1)}
	const ratio = 2
	var slopes []float64
	previous := math.NaN()
	for threshold := vol / 4; len(slopes) < 13 && !b.accepts(best); threshold /= ratio {
		var values [2]float64
		for i, h := range [2]float64{-threshold / 3, threshold / 3} {
			q, _ := faded(b.problem, threshold)(h)
			result, err := corridor.Solve(b.ctx, q, b.scheme, o)
			if values[i] = result.Value; err != nil && !errors.Is(err, corridor.ErrTolerance) {
				b.failure.Fail(b.ctx.Err())
				return best
			}
		}
		slope := (values[1] - values[0]) / (2 * threshold / 3)
		if !math.IsNaN(previous) {
			// The one power that is known is the square, from the difference itself.
			slopes = append(slopes, slope+(slope-previous)/(ratio*ratio-1))
		}
		previous = slope
		for limits := aitken(slopes); len(limits) > 2; limits = aitken(limits) {
			n := len(limits)
			miss := max(2*math.Abs(limits[n-1]-limits[n-2]), math.Abs(limits[n-2]-limits[n-3])/4)
			if miss < best.estimate {
				best = derivative{limits[n-1], miss}
			}
		}
	}
	return best
}

// aitken returns the limit of the geometric series through each three neighbours.
func aitken(terms []float64) (limits []float64) {
	for i := 2; i < len(terms); i++ {
		step := terms[i] - terms[i-1]
		if ratio := step / (terms[i-1] - terms[i-2]); math.Abs(ratio) < 0.7 {
			limits = append(limits, terms[i]+step*ratio/(1-ratio))
		} else {
			limits = nil // it is no such series yet
		}
	}
	return limits
}

// varianceVega is per unit of the square root of the initial variance.
func (b *base) varianceVega(start, vol float64) derivative {
	d := b.central(shifted(b.problem, "variance"), vol*vol)
	return derivative{2 * math.Sqrt(start) * d.value, 2 * math.Sqrt(start) * d.estimate}
}
