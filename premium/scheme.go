// Package premium values an American put or call, under a lognormal model with constant coefficients, as the
// European one plus the premium for early exercise (Kim 1990).
//
// The boundary solves an integral equation. As in Andersen, Lake and Offengenden (2016), the square of its logarithm
// is a Chebyshev series in a root of the time left, and n is the number of its terms. Newton's method takes the place
// of their fixed point. With no horizon the value is Merton's (1973) formula.
package premium

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/refine"
	"github.com/corridor/corridor/kernel"
)

// Scheme is the integral equation. It has no settings.
type Scheme struct{}

var _ corridor.EndlessScheme = Scheme{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return "premium" }

const (
	mostTerms = 64
	// Beyond mildStiffness, the error falls erratically at first, and only from about termsPerRoot terms for
	// each unit of the fourth root of the stiffness. Both were measured on puts with vols of up to 95.
	mildStiffness = 4
	termsPerRoot  = 2.5
)

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	c, err := newContract(p, o)
	if err != nil {
		return nil, err
	} else if o.N > mostTerms {
		return nil, fault.Unsupported("it takes at most %d terms; lower n", mostTerms)
	}
	return func(ctx context.Context) (result corridor.Result, err error) {
		if result, err = c.solve(ctx, o); o.N > 0 {
			result.ErrorEstimate = math.NaN()
		}
		result.Scheme = s.Name()
		return result, err
	}, nil
}

// PrepareEndless implements [corridor.EndlessScheme].
func (s Scheme) PrepareEndless(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	c, err := newContract(p, o)
	if err != nil {
		return nil, err
	}
	result := corridor.Result{Scheme: s.Name()}
	level, power := c.perpetual()
	put := [3]float64{1 - c.spot, -1, 0}
	switch {
	case c.rate == 0 && c.yield >= 0:
		put, level = [3]float64{1, 0, 0}, 0 // the limit of waiting ever longer
	case c.rate <= 0:
		return nil, fault.Unsupported("it needs a rate above 0 for a perpetual put, and a dividend yield for a call")
	case c.spot > level:
		value := (1 - level) * math.Pow(c.spot/level, power)
		put = [3]float64{value, power * value / c.spot, power * (power - 1) * value / (c.spot * c.spot)}
	}
	if c.report(&result, put, c.spot <= level, o); level > 0 {
		result.Exercise = []corridor.ExerciseRegion{c.region(0, level)}
	}
	result.ErrorEstimate = 1e-15 * (4 + math.Abs(power)) * result.Value
	return func(context.Context) (corridor.Result, error) { return result, nil }, nil
}

// contract is a multiple of a put or a call, restated as a put with a strike of 1 (McDonald and Schroder 1998).
type contract struct {
	market
	spot                 float64
	start, strike, units float64
	call                 bool
}

func newContract(p corridor.Problem, o corridor.Options) (c contract, err error) {
	if fault.Absent(p.Model) {
		return contract{}, p.Validate()
	}
	if err := p.Features().Require(kernel.American | kernel.Endless); err != nil {
		return c, err
	}
	d := p.Model.Dynamics()
	lines, _ := p.Payoff.Lines(0)
	lines = slices.DeleteFunc(slices.Clone(lines), func(l fn.Line) bool { return l.Hi <= 0 || l.Slope == 0 && l.Level == 0 })
	switch {
	case o.Surface || o.Laws:
		return c, fault.Unsupported("it cannot keep a surface or exit laws")
	case !p.American || p.KnockIn || !d.Lognormal() || len(lines) != 1 || slices.ContainsFunc([]fn.Func{d.Vol, d.Rate, d.Dividend, p.Potential}, fn.Func.ReadsT):
		return c, errNotStandard()
	}
	line, killing := lines[0], p.Potential.At(0, 0)
	c = contract{market: market{d.Rate.At(0, 0) + killing, d.Dividend.At(0, 0) + killing, d.Vol.At(0, 0), p.Horizon},
		start: p.Start, strike: -line.Level / line.Slope, units: math.Abs(line.Slope), call: line.Slope > 0}
	kink, open := line.Hi, line.Lo <= 0
	if c.spot = c.start / c.strike; c.call {
		kink, open, c.spot, c.rate, c.yield = line.Lo, math.IsInf(line.Hi, 1), c.strike/c.start, c.yield, c.rate
	}
	switch {
	case !open || !(math.Abs(kink/c.strike-1) < 1e-15) || !(c.vol > 0) || !fault.Finite(c.rate+c.yield+c.vol):
		return c, errNotStandard()
	case c.rate <= 0 && c.yield < c.rate:
		return c, fault.Unsupported("it cannot take the boundaries that negative rates bring")
	}
	return c, nil
}

func errNotStandard() error {
	return fault.Unsupported("it takes only an American put or call under gbm with constant coefficients")
}

func (c *contract) solve(ctx context.Context, o corridor.Options) (result corridor.Result, err error) {
	levels := []int{4, 6, 8, 12, 16, 22, 30, 42, 58}
	if o.N > 0 {
		levels = []int{o.N}
	} else if o.Tol < 1e-7 {
		levels = levels[2:]
	}
	gain := 10.0
	if stiffness := c.stiffness(); stiffness > mildStiffness && o.N == 0 {
		// Until the nodes reach into the boundary's early fall, levels may agree on a wrong value.
		least := termsPerRoot * math.Sqrt(math.Sqrt(stiffness))
		for len(levels) > 3 && float64(levels[0]) < least {
			levels = levels[1:]
		}
		gain = 2
	}
	var b *boundary
	var tables [3]refine.Sequence
	for _, n := range levels {
		if o.MaxN > 0 && n > o.MaxN && b != nil || ctx.Err() != nil || b == nil && n > max(16, levels[0]) && o.N == 0 {
			break
		}
		finer, settled := c.findBoundary(n, b)
		if !settled {
			continue
		}
		b = finer
		put, noise := b.put(c.spot, o.LocalTol > 0)
		c.report(&result, put, c.spot <= b.at(c.horizon), o)
		result.N, result.Refinements = n, append(result.Refinements, corridor.Refinement{N: n, Value: result.Value})
		tables[0].Gain = gain
		tables[0].Add(n, result.Value)
		noise *= c.scale()
		result.ErrorEstimate = tables[0].Estimate(noise)
		enough := o.Allows(result.ErrorEstimate, result.Value)
		if l := result.Local; l != nil {
			for i, v := range [2]float64{l.Delta, l.Gamma} {
				tables[i+1].Add(n, v)
				l.ErrorEstimate = max(l.ErrorEstimate, tables[i+1].Estimate(1e-11)/max(min(o.Scale(result.Value), 1), math.Abs(v)))
			}
			// Theta multiplies the error of gamma by the variance.
			l.ErrorEstimate = max(l.ErrorEstimate, tables[2].Estimate(0)*c.vol*c.vol*c.start*c.start/2/max(min(o.Scale(result.Value), 1), math.Abs(l.Theta)))
			enough = enough && l.ErrorEstimate <= o.LocalTol
		}
		if enough && n >= o.MinN {
			break
		}
	}
	if b == nil {
		return result, cmp.Or(ctx.Err(), fault.Unsupported("its equation for the boundary does not settle"))
	}
	for k := 64; k > 0 && c.rate > 0; k-- {
		left := c.horizon * math.Pow(float64(k)/64, 3)
		result.Exercise = append(result.Exercise, c.region(c.horizon-left, b.at(left)))
	}
	return result, ctx.Err()
}

func (c *contract) scale() float64 {
	if c.call {
		return c.units * c.start
	}
	return c.units * c.strike
}

// report turns the value of the unit put and its first two derivatives into those of the contract.
func (c *contract) report(result *corridor.Result, put [3]float64, stops bool, o corridor.Options) {
	if result.Value = c.scale() * put[0]; stops {
		result.Value = c.units * math.Abs(c.start-c.strike)
	}
	if o.LocalTol == 0 {
		return
	}
	l, rate, growth := &corridor.Local{Delta: c.units * put[1], Gamma: c.units * put[2] / c.strike}, c.rate, c.rate-c.yield
	if c.call {
		l.Delta, l.Gamma, rate, growth = c.units*(put[0]-c.spot*put[1]), c.units*c.spot*c.spot*put[2]/c.start, c.yield, -growth
	}
	if result.Local = l; !stops && !math.IsInf(c.horizon, 1) {
		l.Theta = rate*result.Value - c.start*(growth*l.Delta+c.vol*c.vol*c.start*l.Gamma/2)
	}
}

func (c *contract) region(t, level float64) corridor.ExerciseRegion {
	if c.call {
		return corridor.ExerciseRegion{Time: t, From: c.strike / level, To: math.Inf(1)}
	}
	return corridor.ExerciseRegion{Time: t, From: math.Inf(-1), To: c.strike * level}
}
