package fortet

import (
	"cmp"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/terminal"
	"github.com/corridor/corridor/process"
)

// model is a Gaussian pair (y, r): the coordinate of [process.Unit] less its own
// drift, and the short rate. In one factor r stands still at zero.
type model struct {
	unit     *process.Unit
	vasicek  process.GBMVasicek
	vol      float64 // converts ∫r into y
	end      float64 // the horizon on the clock
	discount func(t float64) float64
	walls    []wall
	payoff   *terminal.Payoff
	knots    []float64
	breaks   []float64

	rate, rateSpread float64 // at the start; and its standard deviation at the horizon
	faults           fault.Latch
}

type wall struct {
	outward float64 // 1 for an upper boundary, −1 for a lower
	at      func(t float64) float64
	rebate  fn.Func
}

// maxSpeed is the fastest wall, in standard deviations over the horizon, whose kernel
// the quadrature resolves.
const maxSpeed = 40

func newModel(p corridor.Problem, o corridor.Options) (*model, error) {
	bounded := p.Lower.IsSet() || p.Upper.IsSet()
	switch {
	case o.Surface || o.Laws:
		return nil, fault.Unsupported("it has no grid, so it cannot keep a surface or exit laws")
	case p.Occupation != nil:
		return nil, fault.Unsupported("it cannot take a payoff in the occupation time tau")
	case bounded && len(p.Dates) > 0:
		return nil, fault.Unsupported("it cannot take discrete monitoring")
	case bounded && (!p.Watches(0) || !p.Watches(p.Horizon)):
		return nil, fault.Unsupported("it cannot take a window")
	case p.Potential.ReadsX() || !p.PotentialImag.IsZero():
		return nil, fault.Unsupported("it cannot take a potential that depends on x or is complex")
	}
	p, err := p.OnTrigger()
	if err != nil {
		return nil, err
	}
	m := &model{vol: 1}
	if m.unit, err = process.NewUnit(p.Model, p.Start, p.Horizon); err != nil {
		return nil, err
	}
	if !m.unit.Additive() {
		return nil, fault.Unsupported("it cannot take a drift or vol that depends on x")
	}
	if m.unit.Jumps().Rate > 0 {
		return nil, fault.Unsupported("it cannot take jumps")
	}
	m.end, m.discount = m.unit.Clock(p.Horizon), m.unit.Discounter(p.Potential)
	if vasicek, ok := p.Model.(process.GBMVasicek); ok {
		if vasicek.Vol.ReadsT() {
			return nil, fault.Unsupported("it cannot take gbm-vasicek with a vol that depends on t")
		}
		m.vasicek, m.vol, m.rate = vasicek, vasicek.Vol.At(0, 0), vasicek.Rate
		m.rateSpread = math.Sqrt(vasicek.Step(m.end).RateVar)
	}
	if err := m.addWalls(p); err != nil {
		return nil, cmp.Or(m.faults.Err(), err)
	}
	support := terminal.Everywhere()
	for _, w := range m.walls {
		if w.outward > 0 {
			support.Hi = w.at(m.end)
		} else {
			support.Lo = w.at(m.end)
		}
	}
	law, drift := m.law(m.end), m.unit.Mean(p.Horizon)
	m.payoff = terminal.New(p.Payoff.Or(1), func(y float64) float64 { return m.unit.FromUnit(p.Horizon, y+drift) },
		law.shift(m.rate), 1.5*math.Sqrt(law.yVar), support)
	return m, m.err()
}

func (m *model) addWalls(p corridor.Problem) error {
	onLower, onUpper := p.Rebates()
	breaks, knots := m.unit.Times()
	for side, curve := range [2]fn.Func{p.Lower, p.Upper} {
		w := wall{outward: float64(2*side - 1), rebate: [2]fn.Func{onLower, onUpper}[side]}
		w.at = func(s float64) float64 {
			t := max(m.unit.Time(s), 1e-300)
			level := curve.At(t, 0)
			if math.IsNaN(level) {
				m.faults.Check([2]string{"lower", "upper"}[side], level, t, math.NaN())
			}
			return m.unit.ToUnit(t, level) - m.unit.Mean(t)
		}
		if !curve.IsSet() || !curve.ReadsT() && math.IsInf(w.at(0), 0) {
			continue
		}
		for _, f := range [...]fn.Func{curve, w.rebate} {
			shape := f.ScanT(nil, 0, p.Horizon)
			breaks, knots = append(breaks, shape.Breaks...), append(knots, shape.Knots...)
			for _, t := range shape.Breaks {
				if before, after := f.At(t-1e-12*p.Horizon, 0), f.At(t+1e-12*p.Horizon, 0); !(math.Abs(after-before) < 1e-7*(1+math.Abs(after))) {
					return fault.Unsupported("it cannot take a boundary or rebate that jumps")
				}
			}
		}
		m.walls = append(m.walls, w)
	}
	if len(knots) > 80 {
		return fault.Unsupported("a boundary or coefficient has too many features in time for it")
	}
	for _, t := range breaks {
		m.breaks = append(m.breaks, m.unit.Clock(t))
	}
	for _, t := range knots {
		m.knots = append(m.knots, m.unit.Clock(t))
	}
	times := numeric.Even(0, m.end, 32)
	for k, t := range times[1:] {
		drift := m.law(t).shift(m.rate) - m.law(times[k]).shift(m.rate)
		for _, w := range m.walls {
			if !(math.Abs(w.at(t)-w.at(times[k])-drift)*32 < maxSpeed*math.Sqrt(m.end)) {
				return fault.Unsupported("a boundary moves too fast beside the diffusion, or the vol is too low, for its quadrature")
			}
		}
		if len(m.walls) == 2 && m.walls[1].at(t)-m.walls[0].at(t) < 0.1*math.Sqrt(m.end) {
			return fault.Unsupported("the boundaries come too close together for its quadrature")
		}
	}
	return nil
}

func (m *model) err() error { return cmp.Or(m.unit.Err(), m.faults.Err(), m.payoff.Err()) }

// law is the transition over a time step, weighted by the discount exp(−∫r): a bond
// price times a normal law.
type law struct {
	step             process.RateStep
	vol              float64
	yVar, covariance float64
}

func (m *model) law(dt float64) law {
	if m.vasicek.Vol.IsZero() {
		return law{vol: 1, yVar: dt}
	}
	s, vol := m.vasicek.Step(dt), m.vol
	return law{s, vol, dt + (s.IntegralVar/vol+2*s.IntegralWCov)/vol, s.RateIntegralCov/vol + s.RateWCov}
}

func (l law) bond(r float64) float64 {
	return math.Exp(l.step.IntegralVar/2 - l.step.IntegralShift - l.step.Duration*r)
}

// shift is the mean change of y.
func (l law) shift(r float64) float64 {
	return (l.step.IntegralShift+l.step.Duration*r-l.step.IntegralVar)/l.vol - l.step.IntegralWCov
}

func (l law) rateMean(r float64) float64 {
	return l.step.RateShift + l.step.Decay*r - l.step.RateIntegralCov
}

// free is the value at (t, r, y) of the payoff inside the boundaries at the horizon,
// with nothing watched before.
func (m *model) free(t, r, y float64) float64 { return m.freeOver(m.law(m.end-t), r, y) }

func (m *model) freeOver(l law, r, y float64) float64 {
	return m.discount(m.unit.Time(m.end)) * l.bond(r) * m.payoff.Mean(y+l.shift(r), math.Sqrt(l.yVar))
}

// paid is the rebate on a wall, with the discount that does not depend on r.
func (m *model) paid(w wall, s float64) float64 {
	t := m.unit.Time(s)
	return m.discount(t) * m.faults.Check("rebate", w.rebate.At(t, 0), t, math.NaN())
}
