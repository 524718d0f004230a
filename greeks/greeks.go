// Package greeks differentiates the value of a problem, with any scheme: the five usual
// sensitivities, the derivative in any parameter, and the chain rule of Ishitani (2017),
// which splits a derivative into an interior term and one for each boundary.
// With a complex potential, they are derivatives of the real part.
package greeks

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/closed"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// Greeks are the usual sensitivities.
type Greeks struct {
	// Delta and Gamma are the first two derivatives in the start. A random one moves as a whole.
	Delta, Gamma float64
	// Vega and Rho are per unit of a parallel shift of the vol and of the rate; under
	// Vasicek, of the initial rate, and under Heston, of the root of the initial variance. Rho is NaN in a model that has no rate.
	Vega, Rho float64
	// Theta is ∂v/∂t at t = 0. It is NaN on endless dates with jumps or a random start.
	Theta float64
	// ErrorEstimate is the largest of their errors, each over max(1, its size). Under a
	// relative tolerance, the size of the value takes the place of 1. It is NaN at a fixed n.
	ErrorEstimate float64
}

// Greek names one of the five.
type Greek string

// The five.
const (
	Delta Greek = "delta"
	Gamma Greek = "gamma"
	Vega  Greek = "vega"
	Rho   Greek = "rho"
	Theta Greek = "theta"
)

// All lists the five.
func All() []Greek { return []Greek{Delta, Gamma, Vega, Rho, Theta} }

// Get returns the named Greek, or NaN if there is none of that name.
func (g Greeks) Get(name Greek) float64 {
	if i := slices.Index(All(), name); i >= 0 {
		return [...]float64{g.Delta, g.Gamma, g.Vega, g.Rho, g.Theta}[i]
	}
	return math.NaN()
}

// tolerance is that of a derivative, given that of the value.
func tolerance(o corridor.Options) float64 {
	return min(max(100*cmp.Or(o.Tol, corridor.DefaultTol), 2e-7), 1)
}

// Solve returns the result of [corridor.Solve] and the Greeks, to a tolerance 100 times
// looser than o.Tol but no tighter than 2e-7. An error that matches
// [corridor.ErrTolerance] comes with the best values found. The Greeks are then NaN if o.MaxCost was
// reached, or if the value itself took several seconds and fell short. The Result's Cost is that of all the solves.
//
// A kernel reads delta, gamma and theta off its solution, so that all five cost five
// solves. A standard contract has them by formula. Other schemes take differences in the start that never cross a boundary.
func Solve(ctx context.Context, p corridor.Problem, s corridor.Scheme, o corridor.Options) (corridor.Result, Greeks, error) {
	return SolveFor(ctx, p, s, o, All()...)
}

// SolveFor is [Solve] for the named Greeks alone, at the cost of those alone. The others are NaN.
func SolveFor(ctx context.Context, p corridor.Problem, s corridor.Scheme, o corridor.Options, wanted ...Greek) (corridor.Result, Greeks, error) {
	if err := checkWanted(p.Model, wanted); err != nil {
		return corridor.Result{}, Greeks{}, err
	}
	ctx, account := cost.Open(ctx, o.MaxCost)
	o.LocalTol = tolerance(o)
	b, err := newBase(ctx, p, s, o)
	if b == nil {
		return corridor.Result{}, Greeks{}, account.Verdict(err, false)
	}
	result, g := b.result, none()
	// A value that took long and fell short is not solved for four times more, to fall short again.
	if err == nil || account.Err() == nil && solvesForAll*account.Spent() <= cost.Patience {
		result, g, err = b.withGreeks(s, err, wanted)
	}
	if stopped := account.Err(); errors.Is(stopped, cost.ErrSpent) {
		// Which of two neighbours was cut short depends on the cores, so nothing that they found is kept.
		result, g, err = b.result, none(), account.Verdict(err, true)
	} else if stopped != nil {
		return corridor.Result{}, Greeks{}, stopped
	}
	if result.Scheme != "" {
		result.Cost = account.Spent()
	}
	return result, g, err
}

// solvesForAll is how many solves a kernel takes for the value and the five Greeks.
const solvesForAll = 5

// none returns Greeks that are all NaN.
func none() Greeks {
	nan := math.NaN()
	return Greeks{Delta: nan, Gamma: nan, Vega: nan, Rho: nan, Theta: nan, ErrorEstimate: nan}
}

// withGreeks differentiates the base, on finer grids if need be. s is the scheme that was asked for, and
// err is nil or the base's own shortfall.
func (b *base) withGreeks(s corridor.Scheme, err error, wanted []Greek) (corridor.Result, Greeks, error) {
	ctx, p, o := b.ctx, b.problem, b.options
	if g, ok := b.byFormula(wanted); ok {
		return b.result, g, err
	}
	if thrifty := *b; thrifty.economise() {
		if g, failure := thrifty.greeks(wanted); failure == nil && g.ErrorEstimate <= o.LocalTol {
			return b.result, g, err
		}
	}
	var g Greeks
	for attempt, previous := 0, math.Inf(1); ; attempt, previous = attempt+1, g.ErrorEstimate {
		var failure error
		if g, failure = b.greeks(wanted); failure != nil {
			if other := b.fallback(s, failure); other != nil {
				return SolveFor(ctx, p, other, o, wanted...)
			}
			return corridor.Result{}, Greeks{}, failure
		}
		if o.N > 0 || g.ErrorEstimate <= o.LocalTol {
			return b.result, g, err
		}
		if attempt == 2 || g.ErrorEstimate > previous/2 || p.American && !b.settled() {
			break
		}
		finer := b.finer()
		if finer == nil {
			break
		}
		b = finer
	}
	return b.result, g, cmp.Or(err, fault.Tolerance("the Greeks are good to about %.1e, short of their tolerance of %.0e; loosen tol or try another scheme", g.ErrorEstimate, o.LocalTol))
}

// byFormula reports false unless the value came from the closed form of a standard contract.
func (b *base) byFormula(wanted []Greek) (g Greeks, ok bool) {
	if _, exact := b.scheme.(analytic.Scheme); !exact {
		return g, false
	}
	f, errors, ok := closed.Bounded(b.problem)
	g = Greeks{Delta: f.Delta, Gamma: f.Gamma, Vega: f.Vega, Rho: f.Rho, Theta: f.Theta}
	_, hasRate := parameter(b.problem.Model, "rate")
	misses := [...]float64{errors.Delta, errors.Gamma, errors.Vega, errors.Rho, errors.Theta}
	for i, greek := range [...]*float64{&g.Delta, &g.Gamma, &g.Vega, &g.Rho, &g.Theta} {
		if name := All()[i]; !slices.Contains(wanted, name) || name == Rho && !hasRate {
			*greek = math.NaN()
		} else {
			// A term's own parts may cancel too.
			g.ErrorEstimate = max(g.ErrorEstimate, 100*(misses[i]+errors.Value)/b.size(*greek))
		}
	}
	// The parameters of another model may not be its coefficients.
	switch b.problem.Model.(type) {
	case process.GBM, process.Brownian, process.Diffusion, process.Merton:
		ok = ok && g.ErrorEstimate <= b.options.LocalTol
	default:
		ok = false
	}
	if b.options.N > 0 {
		g.ErrorEstimate = math.NaN()
	}
	return g, ok
}

func (b *base) greeks(wanted []Greek) (Greeks, error) {
	p := b.span()
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if errors.Is(err, corridor.ErrInvalid) {
		// The value was found, so the start lies where the model degenerates.
		return Greeks{}, fault.Unsupported("the Greeks need a start at which the vol is positive; move it a little inside")
	} else if err != nil {
		return Greeks{}, err
	}
	nan := math.NaN()
	g := Greeks{Delta: nan, Gamma: nan, Vega: nan, Rho: nan, Theta: nan}
	note := func(name Greek, into *float64, find func() derivative) {
		if !slices.Contains(wanted, name) {
			return
		}
		d := find()
		*into, g.ErrorEstimate = d.value, max(g.ErrorEstimate, d.estimate/b.size(d.value))
		if !fault.Finite(d.value) {
			b.failure.Fail(fault.Unsupported("a Greek is not finite; a coefficient may be singular at the start"))
		}
	}
	inStart := sync.OnceValue(func() [3]derivative { return b.inStart(unit) })
	note(Delta, &g.Delta, func() derivative { return inStart()[0] })
	note(Gamma, &g.Gamma, func() derivative { return inStart()[1] })
	if b.problem.Every == 0 || inOneFactor(p) {
		note(Theta, &g.Theta, func() derivative { return b.theta(inStart()[2]) })
	}
	vol := math.Inf(1)
	for _, t := range numeric.Even(0, p.Horizon, 8)[1:] {
		vol = min(vol, unit.Vol(t, p.Start))
	}
	note(Vega, &g.Vega, func() derivative { return b.vega(vol) })
	if _, hasRate := parameter(p.Model, "rate"); hasRate {
		note(Rho, &g.Rho, func() derivative {
			return b.central(shifted(b.problem, "rate"), min(b.rateScale(), 1/p.Horizon, vol/math.Sqrt(p.Horizon)))
		})
	}
	if b.options.N > 0 {
		g.ErrorEstimate = nan
	} else {
		// What a scheme truncates to meet tol is the same at every level, so no change shows its slope. And
		// the term by which a difference is judged may happen to vanish.
		g.ErrorEstimate = max(g.ErrorEstimate, tolerance(b.options)/100)
	}
	return g, b.failure.Err()
}

// inStart returns delta, gamma and the theta that they imply, which may be NaN.
func (b *base) inStart(unit *process.Unit) [3]derivative {
	if local := b.result.Local; local != nil {
		read := func(v float64) derivative { return derivative{v, local.ErrorEstimate * b.size(v)} }
		return [3]derivative{read(local.Delta), read(local.Gamma), read(local.Theta)}
	}
	p, moved := b.span(), func(h float64) (corridor.Problem, error) { return moved(b.problem, h), nil }
	stretch, _ := unit.Stretch(0, 0)
	// A power of two leaves the start no rounding.
	step := math.Exp2(math.Round(math.Log2(min(stretch*math.Sqrt(firstEvent(p)), scaleOfStart(p)) * max(0.004, 4*b.coarseness()))))
	d := b.differentiate(moved, step, 2)
	if jitter := 1e-16 * math.Abs(d[0].value*p.Start); jitter > 4*b.noise() {
		b.jitter = jitter
		d = b.differentiate(moved, step, 2)
	}
	return [3]derivative{d[0], d[1], b.thetaFromEquation(unit, d[0], d[1])}
}

// theta differentiates in time if the implied value is missing or poor: the equation multiplies the
// error of gamma by the variance, which may be large.
func (b *base) theta(implied derivative) derivative {
	if !math.IsNaN(implied.value) && (b.result.Local != nil || !(implied.estimate > tolerance(b.options)*b.size(implied.value))) {
		return implied
	}
	if b.problem.Every > 0 {
		return implied // its dates cannot be shifted
	}
	direct := b.differentiate(func(h float64) (corridor.Problem, error) { return later(b.problem, h) }, firstEvent(b.span())*max(0.002, b.coarseness()), 1)[0]
	if math.IsNaN(implied.value) || direct.estimate < implied.estimate {
		return direct
	}
	return implied
}

func scaleOfStart(p corridor.Problem) float64 {
	if r := p.RandomStart; r != nil && process.Geometric(p.Model) {
		return r.From
	}
	if process.Geometric(p.Model) {
		return p.Start
	}
	return math.Inf(1)
}

// firstEvent is the time for which the value stays smooth.
func firstEvent(p corridor.Problem) float64 {
	times := slices.DeleteFunc([]float64{p.Horizon, p.Window.From, p.Window.To}, func(t float64) bool { return t == 0 })
	for _, dividend := range p.CashDividends {
		if dividend.Time > 0 {
			times = append(times, dividend.Time)
		}
	}
	return slices.Min(slices.Concat(times, p.Dates[:min(1, len(p.Dates))], p.ExerciseDates[:min(1, len(p.ExerciseDates))]))
}

// inOneFactor reports that the value solves a differential equation in t and x alone.
func inOneFactor(p corridor.Problem) bool {
	const local = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.Window | kernel.StateDrift | kernel.StatePotential | kernel.ComplexPotential |
		kernel.Running | kernel.StateRunning | kernel.Mirrors | kernel.DatedMirrors | kernel.ExerciseDates | kernel.CashDividends | kernel.Overshoot
	if !p.Payoff.ReadsT() {
		p.Occupation = nil
	}
	dropsAtOnce := len(p.CashDividends) > 0 && p.CashDividends[0].Time == 0
	return p.Features().Require(local) == nil && !dropsAtOnce
}

// thetaFromEquation returns NaN unless the value solves an equation in x alone.
func (b *base) thetaFromEquation(unit *process.Unit, delta, gamma derivative) derivative {
	p := b.span()
	if !inOneFactor(p) {
		return derivative{value: math.NaN()}
	}
	first, second := unit.Stretch(0, 0)
	// Theta is these weights on the value, delta and gamma.
	rate, drift, diffusion := unit.Rate(0)+p.Potential.At(0, p.Start), unit.Pace(0)*(unit.Drift(0, 0)*first+second/2), unit.Pace(0)*first*first/2
	return derivative{rate*b.result.Value - p.PotentialImag.At(0, p.Start)*b.result.Imag - drift*delta.value - diffusion*gamma.value - p.Running.At(0, p.Start),
		math.Abs(rate)*b.result.ErrorEstimate + math.Abs(drift)*delta.estimate + diffusion*gamma.estimate}
}

// later returns the problem as it stands after a time h that ends before any event.
func later(p corridor.Problem, h float64) (corridor.Problem, error) {
	if h < 0 || h > firstEvent(p)/2 {
		return p, errors.Join(corridor.ErrInvalid, errors.New("time must move forward, and not past a date"))
	}
	if p.Window != (corridor.Window{}) {
		p.Window = corridor.Window{From: max(p.Window.From-h, 0), To: p.Window.To - h}
	}
	p.Horizon, p.Dates, p.ExerciseDates, p.CashDividends = p.Horizon-h, slices.Clone(p.Dates), slices.Clone(p.ExerciseDates), slices.Clone(p.CashDividends)
	floats.AddConst(-h, p.Dates)
	floats.AddConst(-h, p.ExerciseDates)
	for i := range p.CashDividends {
		p.CashDividends[i].Time = max(p.CashDividends[i].Time-h, 0) // one that is paid at once still is
	}
	p.Model = delayed{p.Model, h}
	for _, f := range []*fn.Func{&p.Lower, &p.Upper, &p.Rebate, &p.RebateLower, &p.RebateUpper, &p.Potential, &p.PotentialImag, &p.Running} {
		*f = f.Later(h)
	}
	return p, nil
}

// Derivative returns the derivative of the value in the family's parameter, with an
// error estimate. Its differences never carry the start across a boundary. The
// tolerance is that of [Solve].
func Derivative(ctx context.Context, family corridor.Family, at float64, s corridor.Scheme, o corridor.Options) (value, estimate float64, err error) {
	ctx, account := cost.Open(ctx, o.MaxCost)
	value, estimate, err = derivativeIn(ctx, family, at, s, o)
	if stopped := account.Err(); stopped != nil {
		return 0, 0, stopped
	}
	return value, estimate, err
}

func derivativeIn(
	ctx context.Context, family corridor.Family, at float64, s corridor.Scheme, o corridor.Options,
) (value, estimate float64, err error) {
	p, err := member(family, at)
	if err != nil {
		return 0, 0, err
	}
	b, err := newBase(ctx, p, s, o)
	if b == nil {
		return 0, 0, err
	}
	for attempt := 0; b != nil && attempt < 3; attempt, b = attempt+1, b.finer() {
		d := b.differentiate(func(h float64) (corridor.Problem, error) { return family(at + h) }, scaleOf(at)*max(0.001, b.coarseness()), 1)[0]
		if other := b.fallback(s, b.failure.Err()); other != nil {
			return Derivative(ctx, family, at, other, o)
		}
		if value, estimate = d.value, d.estimate; o.N > 0 {
			return value, math.NaN(), b.failure.Err()
		}
		if b.failure.Err() != nil || b.accepts(d) {
			return value, estimate, b.failure.Err()
		}
	}
	return value, estimate, fault.Tolerance("the derivative is good to about %.1e, short of its tolerance of %.0e", estimate, tolerance(o))
}

func scaleOf(parameter float64) float64 { return cmp.Or(math.Abs(parameter), 0.1) }

func member(family corridor.Family, at float64) (corridor.Problem, error) {
	if family == nil {
		return corridor.Problem{}, fault.Invalid("family", "is nil; give a function from the parameter to a problem")
	}
	p, err := family(at)
	return p, cmp.Or(err, p.Validate())
}
