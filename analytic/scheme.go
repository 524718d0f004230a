package analytic

import (
	"cmp"
	"context"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/terminal"
	"github.com/corridor/corridor/process"
)

// Scheme integrates the payoff and rebates against a density known in closed form.
// It has no resolution, so Options.N changes nothing.
type Scheme struct{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return "analytic" }

// integral computes a value and its error estimate.
type integral func() (value, estimate float64)

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	f, err := newFrame(p, o)
	if err != nil {
		return nil, err
	}
	var compute integral
	switch bounded := f.Lower.IsSet() || f.Upper.IsSet(); {
	case f.Occupation != nil && bounded:
		err = fault.Unsupported("it cannot take a payoff in the occupation time tau together with a boundary")
	case f.Occupation != nil:
		compute, err = f.occupation()
	case !bounded:
		compute = f.plain()
	case len(f.Dates) > 0:
		err = fault.Unsupported("it has no closed form for discrete monitoring")
	default:
		compute, err = f.walled()
	}
	return f.job(s.Name(), 0, compute), cmp.Or(f.err(), err)
}

// frame is a one-factor problem seen as a standard Brownian motion W, on the clock of
// its [process.Unit].
type frame struct {
	corridor.Problem
	unit     *process.Unit
	discount func(t float64) float64
	end      float64 // the horizon on the clock
	tol      float64
	payoff   *terminal.Payoff
	faults   fault.Latch
}

func newFrame(p corridor.Problem, o corridor.Options) (*frame, error) {
	if o.Surface || o.Laws {
		return nil, fault.Unsupported("it has no grid, so it cannot keep a surface or exit laws")
	}
	if model, ok := p.Model.(process.GBMVasicek); ok {
		if p.Lower.IsSet() || p.Upper.IsSet() || p.Occupation != nil {
			return nil, fault.Unsupported("it cannot take a stochastic short rate (gbm-vasicek) together with a boundary or occupation time")
		}
		m, err := forwardMarket(model, p.Start, p.Horizon)
		if err != nil {
			return nil, err
		}
		p.Model = m.model()
	}
	if p.Trigger != nil && p.Occupation != nil {
		return nil, fault.Unsupported("it cannot take a payoff in the occupation time tau together with a trigger asset")
	}
	p, err := p.OnTrigger()
	if err != nil {
		return nil, err
	}
	f := &frame{Problem: p, tol: min(o.Tol/100, 1e-13)}
	if f.unit, err = process.NewUnit(p.Model, p.Start, p.Horizon); err != nil {
		return nil, err
	}
	if !f.unit.Additive() {
		return nil, fault.Unsupported("it has no closed form for a drift or vol that depends on x")
	}
	if p.Potential.ReadsX() || !p.PotentialImag.IsZero() {
		return nil, fault.Unsupported("it has no closed form for a potential that depends on x or is complex")
	}
	if jumps := f.unit.Jumps(); jumps.Rate > 0 && (p.Lower.IsSet() || p.Upper.IsSet() || p.Occupation != nil) {
		return nil, fault.Unsupported("it has no closed form for jumps together with a boundary or occupation time")
	} else if jumps.Rate*p.Horizon > 1e4 {
		return nil, fault.Unsupported("about %.3g jumps are expected, and the limit is 10000", jumps.Rate*p.Horizon)
	}
	f.Payoff, f.discount, f.end = p.Payoff.Or(1), f.unit.Discounter(p.Potential), f.unit.Clock(p.Horizon)
	return f, f.err()
}

func (m Market) model() process.GBM {
	return process.GBM{Vol: fn.Const(m.Vol), Rate: fn.Const(m.Rate), Dividend: fn.Const(m.Dividend)}
}

func (f *frame) err() error {
	if f.payoff != nil && f.payoff.Err() != nil {
		return f.payoff.Err()
	}
	return cmp.Or(f.unit.Err(), f.faults.Err())
}

func (f *frame) job(name string, n int, compute integral) corridor.Job {
	return func(context.Context) (corridor.Result, error) {
		value, estimate := compute()
		// Positions are rounded in proportion to the drift, which can be huge at low volatility.
		estimate += 4e-16 * (4 + math.Abs(f.unit.Mean(f.Horizon))/math.Sqrt(f.end)) * math.Abs(value)
		return corridor.Result{Scheme: name, Value: value, ErrorEstimate: estimate, N: n}, f.err()
	}
}

// examine returns the payoff as a function of W at the horizon.
func (f *frame) examine(centre, deviation float64, support terminal.Interval) *terminal.Payoff {
	drift := f.unit.Mean(f.Horizon)
	if f.payoff == nil || f.payoff.Err() == nil {
		f.payoff = terminal.New(f.Payoff, func(w float64) float64 { return f.unit.FromUnit(f.Horizon, w+drift) }, centre, deviation, support)
	}
	return f.payoff
}

func (f *frame) plain() integral {
	return func() (value, estimate float64) {
		// Far more jumps than are likely can matter when the payoff grows with x.
		for _, c := range f.unit.Jumps().Mixture(process.Normal{Weight: f.discount(f.Horizon), Variance: f.end}, f.Horizon, 1e-60) {
			deviation := math.Sqrt(c.Variance)
			v, e := f.examine(c.Mean, deviation, terminal.Everywhere()).Weighted(func(float64) float64 { return 1 }, nil, c.Mean, deviation, f.tol)
			value, estimate = value+c.Weight*v, estimate+c.Weight*e
			if c.Weight < 1e-50 {
				estimate += c.Weight * math.Abs(v)
			}
		}
		return value, estimate
	}
}

// curve returns one boundary as seen by W, at a time on the clock.
func (f *frame) curve(upper bool) func(s float64) float64 {
	return func(s float64) float64 {
		t := f.unit.Time(s)
		level, other := f.Boundaries(t)
		key := "lower"
		if upper {
			level, key = other, "upper"
		}
		if math.IsNaN(level) {
			f.faults.Check(key, level, t, math.NaN())
		}
		return f.unit.ToUnit(t, level) - f.unit.Mean(t)
	}
}

// agrees reports that a boundary is the candidate, to rounding, at every time where a
// difference could show.
func (f *frame) agrees(upper bool, candidate func(s float64) float64) bool {
	curve, shape := f.curve(upper), f.Lower
	if upper {
		shape = f.Upper
	}
	if !shape.ReadsT() && !f.unit.Varies() {
		return true
	}
	check := func(t float64) bool {
		s := f.unit.Clock(t)
		want, got := candidate(s), curve(s)
		return got == want || math.Abs(got-want) < 2e-14*(math.Abs(want)+math.Abs(f.unit.Mean(t))+math.Sqrt(f.end))
	}
	if !check(0.382 * f.Horizon) {
		return false
	}
	_, knots := f.unit.Times()
	edges := numeric.Edges(0, f.Horizon, numeric.Even(0, f.Horizon, 16), knots, shape.ScanT(nil, 0, f.Horizon).Knots)
	for i := 1; i < len(edges); i++ {
		if !check(edges[i-1] + 0.382*(edges[i]-edges[i-1])) {
			return false
		}
	}
	return true
}

func (f *frame) line(upper bool) (Line, bool) {
	curve := f.curve(upper)
	line := Line{Level: curve(0)}
	if !line.absent() {
		line.Slope = (curve(f.end) - line.Level) / f.end
	}
	return line, f.agrees(upper, line.at)
}

// lines returns the boundaries, if both are straight for W throughout the horizon.
func (f *frame) lines() (strip Strip, straight bool, err error) {
	if !f.Watches(0) || !f.Watches(f.Horizon) {
		return strip, false, fault.Unsupported("it has no closed form for a window")
	}
	lower, lowerOK := f.line(false)
	upper, upperOK := f.line(true)
	return Strip{lower, upper}, lowerOK && upperOK, nil
}

func (f *frame) walled() (integral, error) {
	strip, straight, err := f.lines()
	if err != nil {
		return nil, err
	}
	if straight {
		return f.inStrip(strip, terminal.Interval{Lo: strip.Lower.at(f.end), Hi: strip.Upper.at(f.end)}), nil
	}
	if compute := f.daniels(); compute != nil {
		return compute, nil
	}
	return nil, fault.Unsupported("it has no closed form for a boundary that is curved, once the drift and vol are taken out")
}

// layers returns points that resolve the thin layer beside a wall that started far away.
func (f *frame) layers(start, end float64) []float64 {
	return numeric.Toward(end, end-64*f.end/start, 0.25, 3)
}

// inStrip values the payoff on the given support and the rebates.
func (f *frame) inStrip(strip Strip, support terminal.Interval) integral {
	deviation, bond := math.Sqrt(f.end), f.discount(f.Horizon)
	payoff := f.examine(0, deviation, support)
	return func() (value, estimate float64) {
		survival, tail := strip.survival(f.end)
		points := append(f.layers(strip.Lower.Level, strip.Lower.at(f.end)), f.layers(strip.Upper.Level, strip.Upper.at(f.end))...)
		value, estimate = payoff.Weighted(survival, points, 0, deviation, f.tol)
		value, estimate = bond*value, bond*estimate+(tail+1e-15)*max(1, math.Abs(value))
		onLower, onUpper := f.Rebates()
		for side, s := range [2]Strip{strip.mirrored(), strip} {
			if pay, knots := f.rebate([2]fn.Func{onLower, onUpper}[side]); pay != nil {
				v, e := s.paidOnUpper(pay, f.end, knots, f.tol)
				value, estimate = value+v, estimate+e
			}
		}
		return value, estimate
	}
}

// rebate returns a discounted rebate on the clock, or nil, with the knots that resolve it.
func (f *frame) rebate(rebate fn.Func) (pay func(s float64) float64, knots []float64) {
	if rebate.IsZero() {
		return nil, nil
	}
	_, knots = f.unit.Times()
	knots = append(append(knots, rebate.ScanT(nil, 0, f.Horizon).Knots...), f.Potential.ScanT(nil, 0, f.Horizon).Knots...)
	for i, t := range knots {
		knots[i] = f.unit.Clock(t)
	}
	return func(s float64) float64 {
		t := f.unit.Time(s)
		return f.discount(t) * f.faults.Check("rebate", rebate.At(t, 0), t, math.NaN())
	}, knots
}

// oneSided returns the only boundary, mirrored if need be so that it is above.
func (f *frame) oneSided() (curve func(s float64) float64, sign float64, ok bool) {
	own, sign := f.curve(f.Upper.IsSet()), 1.0
	if !f.Upper.IsSet() {
		sign = -1
	}
	return func(s float64) float64 { return sign * own(s) }, sign, f.Lower.IsSet() != f.Upper.IsSet()
}

// inside is the support of the payoff below a mirrored boundary that ends at level.
func inside(level, sign float64) terminal.Interval {
	if sign < 0 {
		return terminal.Interval{Lo: -level, Hi: math.Inf(1)}
	}
	return terminal.Interval{Lo: math.Inf(-1), Hi: level}
}

// daniels returns nil unless the only boundary is one of Daniels' curves.
func (f *frame) daniels() integral {
	curve, sign, ok := f.oneSided()
	if !ok {
		return nil
	}
	d, ok := fitDaniels(curve, f.end)
	if !ok || !f.agrees(sign > 0, func(s float64) float64 { return sign * d.At(s) }) {
		return nil
	}
	deviation, level := math.Sqrt(f.end), d.At(f.end)
	payoff := f.examine(0, deviation, inside(level, sign))
	return func() (value, estimate float64) {
		value, estimate = payoff.Weighted(func(w float64) float64 {
			near, far := d.images(f.end, sign*w)
			return f.discount(f.Horizon) * (1 - d.Near*near - d.Far*far)
		}, f.layers(sign*d.Distance, sign*level), 0, deviation, f.tol)
		onLower, rebate := f.Rebates()
		if sign < 0 {
			rebate = onLower
		}
		if pay, knots := f.rebate(rebate); pay != nil {
			v, e := numeric.Integrate(func(s float64) float64 {
				density, _ := d.ExitDensity(s)
				return pay(s) * density
			}, numeric.Edges(0, f.end, knots, numeric.Toward(0, f.end, 0.5, 50)), f.tol)
			value, estimate = value+v, estimate+e
		}
		return value, estimate + 1e-13*max(1, math.Abs(value))
	}
}
