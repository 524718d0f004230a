package analytic

import (
	"cmp"
	"context"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/terminal"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// integral computes a value and its error estimate.
type integral func() (terminal.Sum, error)

// frame is a one-factor problem seen as a standard Brownian motion W, on the clock of
// its [process.Unit].
type frame struct {
	corridor.Problem
	unit        *process.Unit
	logDiscount func(t float64) float64
	end         float64 // the horizon on the clock
	tol         float64 // of each quadrature, relative to its mass
	payoffNoise float64 // the relative error of the payoff itself
	misfit      float64 // how far a boundary strays from its closed form, in deviations
	faults      fault.Latch
	tap         *cost.Tap // through which the functions of the problem can be stopped
}

// supported is every feature that has a closed form. Most have one only in some combinations.
const supported = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.Window | kernel.Jumps |
	kernel.Trigger | kernel.Occupation | kernel.ShortRate

func newFrame(p corridor.Problem, o corridor.Options) (*frame, error) {
	if o.Surface || o.Laws {
		return nil, fault.Unsupported("it has no grid, so it cannot keep a surface or exit laws")
	}
	features := p.Features()
	if err := features.Require(supported); err != nil {
		return nil, err
	}
	if features.Has(kernel.ShortRate) {
		if features.Has(kernel.Walls | kernel.Dates | kernel.Occupation) {
			return nil, fault.Unsupported("it cannot take a stochastic short rate together with a boundary or occupation time")
		}
		m, err := forwardMarket(p.Model, p.Start, p.Horizon)
		if err != nil {
			return nil, err
		}
		p.Model = m.model()
	}
	if p.Trigger != nil && p.Occupation != nil {
		return nil, fault.Unsupported("it cannot take a payoff in the occupation time tau together with a trigger asset")
	}
	f := &frame{tol: min(o.Tol/100, 1e-13)}
	if p.Trigger != nil && p.Payoff.ReadsX() {
		f.payoffNoise = terminal.SmoothedNoise
	}
	p, err := p.OnTrigger()
	if err != nil {
		return nil, err
	}
	f.tap = cost.NewTap(cost.From(o))
	f.tap.Attach(&p.Payoff, &p.Potential, &p.Rebate, &p.RebateLower, &p.RebateUpper)
	f.Problem = p
	err = f.tap.During(func() (err error) {
		if f.unit, err = process.NewUnit(f.tap.Model(p.Model), p.Start, p.Horizon); err == nil {
			f.logDiscount = f.unit.LogDiscounter(p.Potential)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if jumps := f.unit.Jumps(); jumps.Rate > 0 && (p.Lower.IsSet() || p.Upper.IsSet() || p.Occupation != nil) {
		return nil, fault.Unsupported("it has no closed form for jumps together with a boundary or occupation time")
	} else if jumps.Rate*p.Horizon > 1e4 {
		return nil, fault.Unsupported("about %.3g jumps are expected, and the limit is 10000", jumps.Rate*p.Horizon)
	}
	f.Payoff, f.end = p.Payoff.Or(1), f.unit.Clock(p.Horizon)
	return f, f.err()
}

func (m Market) model() process.GBM {
	return process.GBM{Vol: fn.Const(m.Vol), Rate: fn.Const(m.Rate), Dividend: fn.Const(m.Dividend)}
}

func (f *frame) err() error { return cmp.Or(f.unit.Err(), f.faults.Err()) }

// evaluate computes an integral, unless or until the call must stop.
func (f *frame) evaluate(compute integral) (sum terminal.Sum, err error) {
	err = f.tap.During(func() error {
		sum, err = compute()
		return err
	})
	return sum, err
}

func (f *frame) job(name string, n int, compute integral) corridor.Job {
	return func(context.Context) (corridor.Result, error) {
		sum, err := f.evaluate(compute)
		return corridor.Result{Scheme: name, Value: sum.Value, ErrorEstimate: sum.Estimate, N: n}, cmp.Or(f.err(), err)
	}
}

// finishedJob does the work at once. Only the integral shows whether the payoff has a value wherever it
// matters, and [corridor.Check] must know.
func (f *frame) finishedJob(name string, n int, compute integral) (corridor.Job, error) {
	sum, err := f.evaluate(compute)
	return func(context.Context) (corridor.Result, error) {
		return corridor.Result{Scheme: name, Value: sum.Value, ErrorEstimate: sum.Estimate, N: n}, nil
	}, cmp.Or(f.err(), err)
}

// chart maps W at the horizon to the state.
func (f *frame) chart() terminal.Chart {
	return terminal.Chart{Unit: f.unit, Horizon: f.Horizon, Geometric: process.Geometric(f.Model), Shift: f.unit.Mean(f.Horizon)}
}

// payoff returns the payoff as a function of W at the horizon, which lies in the support.
func (f *frame) payoff(support terminal.Interval) *terminal.Payoff {
	jumps := f.unit.Jumps()
	expected := jumps.Rate * f.Horizon
	variance := f.end + expected*(jumps.Mean*jumps.Mean+jumps.Vol*jumps.Vol)
	spread := terminal.Law{Mean: expected * jumps.Mean, Deviation: math.Sqrt(variance), Support: support}
	payoff := terminal.New(f.Payoff, f.chart(), spread)
	payoff.Noise = f.payoffNoise
	return payoff
}

// law returns the discounted law of W at the horizon, with nothing watched.
func (f *frame) law() terminal.Law {
	law := terminal.Normal(0, math.Sqrt(f.end))
	law.LogScale = f.logDiscount(f.Horizon)
	law.Slip, law.Stretch = f.slip()*law.Deviation, f.chart().Stretch()
	return law
}

// slip is the error in the positions, in deviations. They are rounded in proportion to the drift, which can be
// huge at low volatility.
func (f *frame) slip() float64 {
	return 2*terminal.Epsilon*math.Abs(f.unit.Mean(f.Horizon))/math.Sqrt(f.end) + f.misfit
}

func (f *frame) plain() integral {
	return func() (terminal.Sum, error) {
		return f.payoff(terminal.Everywhere()).ExpectWithJumps(f.law(), f.unit.Jumps(), f.Horizon, f.tol)
	}
}
