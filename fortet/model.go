package fortet

import (
	"cmp"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/terminal"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// model is a Gaussian pair (y, r): the coordinate of [process.Unit] less its own
// drift, and the short rate. In one factor r stands still at zero.
type model struct {
	unit   *process.Unit
	short  *process.ShortRate // nil in one factor
	vol    float64            // converts ∫r into y
	end    float64            // the horizon on the clock
	walls  []wall
	payoff *terminal.Payoff
	knots  []float64
	breaks []float64

	logDiscount      func(t float64) float64 // the part that does not depend on r
	finalLogDiscount float64
	support          terminal.Interval // between the walls at the horizon
	slip             float64           // the rounding error of a position
	stretch          float64           // the relative error of the clock
	tol              float64           // of a free value
	unwatched        terminal.Sum      // the free value at the start

	rate, rateSpread float64 // at the start; and its standard deviation at the horizon
	faults           fault.Latch
}

const supported = kernel.Walls | kernel.WallRebates | kernel.Trigger | kernel.ShortRate

func newModel(p corridor.Problem, o corridor.Options) (*model, error) {
	if o.Surface || o.Laws {
		return nil, fault.Unsupported("it has no grid, so it cannot keep a surface or exit laws")
	}
	if err := p.Features().Require(supported); err != nil {
		return nil, err
	}
	payoffNoise := 0.0
	if p.Trigger != nil && p.Payoff.ReadsX() {
		payoffNoise = terminal.SmoothedNoise
	}
	p, err := p.OnTrigger()
	if err != nil {
		return nil, err
	}
	m := &model{vol: 1, tol: 1e-13}
	if m.unit, err = process.NewUnit(p.Model, p.Start, p.Horizon); err != nil {
		return nil, err
	}
	m.end, m.logDiscount = m.unit.Clock(p.Horizon), m.unit.LogDiscounter(p.Potential)
	if d := p.Model.Dynamics(); d.ShortRate != nil {
		if d.Vol.ReadsT() {
			return nil, fault.Unsupported("it cannot take a stochastic short rate with a vol that depends on t")
		}
		m.short, m.vol, m.rate = d.ShortRate, d.Vol.At(0, 0), d.ShortRate.Start
		m.rateSpread = math.Sqrt(m.short.Step(m.end).RateVar)
	}
	if err := m.addWalls(p); err != nil {
		return nil, cmp.Or(m.err(), err)
	}
	m.support = terminal.Everywhere()
	for _, w := range m.walls {
		if w.outward > 0 {
			m.support.Hi = w.at(m.end)
		} else {
			m.support.Lo = w.at(m.end)
		}
	}
	law := m.law(m.end)
	chart := terminal.Chart{Unit: m.unit, Horizon: p.Horizon, Geometric: process.Geometric(p.Model), Shift: m.unit.Mean(p.Horizon)}
	// The laws from the walls lie around the one from the start.
	spread := terminal.Law{Mean: law.shift(m.rate), Deviation: 1.5 * math.Sqrt(law.yVar), Support: m.support}
	m.payoff = terminal.New(p.Payoff.Or(1), chart, spread)
	m.payoff.Noise = payoffNoise
	m.finalLogDiscount, m.slip = m.logDiscount(p.Horizon), 2*terminal.Epsilon*math.Abs(chart.Shift)
	m.stretch = chart.Stretch()
	m.unwatched = m.freeSum(law, m.rate, 0)
	m.tol = max(m.tol, min(o.Tol/1000, 1e-10))
	return m, m.err()
}

func (m *model) err() error { return cmp.Or(m.unit.Err(), m.faults.Err()) }

// law is the transition over a time step, weighted by the discount exp(−∫r): a bond
// price times a normal law.
type law struct {
	step             process.RateStep
	vol              float64
	yVar, covariance float64
}

func (m *model) law(dt float64) law {
	if m.short == nil {
		return law{vol: 1, yVar: dt}
	}
	s, vol := m.short.Step(dt), m.vol
	return law{s, vol, dt + (s.IntegralVar/vol+2*s.IntegralWCov)/vol, s.RateIntegralCov/vol + s.RateWCov}
}

func (l law) bond(r float64) float64 { return math.Exp(l.logBond(r)) }

func (l law) logBond(r float64) float64 {
	return l.step.IntegralVar/2 - l.step.IntegralShift - l.step.Duration*r
}

// shift is the mean change of y.
func (l law) shift(r float64) float64 {
	return (l.step.IntegralShift+l.step.Duration*r-l.step.IntegralVar)/l.vol - l.step.IntegralWCov
}

func (l law) rateMean(r float64) float64 {
	return l.step.RateShift + l.step.Decay*r - l.step.RateIntegralCov
}

// free is the value at (r, y), a step l before the horizon, of the payoff inside the boundaries there,
// with nothing watched before.
func (m *model) free(l law, r, y float64) float64 { return m.freeSum(l, r, y).Value }

func (m *model) freeSum(l law, r, y float64) terminal.Sum {
	sum, err := m.payoff.Expect(terminal.Law{
		Mean:      y + l.shift(r),
		Deviation: math.Sqrt(l.yVar),
		Support:   m.support,
		LogScale:  m.finalLogDiscount + l.logBond(r),
		Slip:      m.slip,
		Stretch:   m.stretch,
	}, m.tol)
	m.faults.Fail(err)
	return sum
}

// paid is the rebate on a wall, with the discount that does not depend on r.
func (m *model) paid(w wall, s float64) float64 {
	t := m.unit.Time(s)
	return terminal.Scaled(m.faults.Check("rebate", w.rebate.At(t, 0), t, math.NaN()), m.logDiscount(t))
}
