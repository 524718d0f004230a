package analytic

import (
	"cmp"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// Market is a lognormal asset with constant coefficients.
type Market struct{ Spot, Rate, Dividend, Vol float64 }

// Option is a European call, or a put.
type Option struct {
	Strike, Maturity float64
	Put              bool
}

// Barriers are watched continuously. A level of 0 means none on that side, so one
// type covers the eight single-barrier options and the double-barrier ones.
type Barriers struct {
	Lower, Upper float64
	// The levels at time t are multiplied by exp(growth·t).
	LowerGrowth, UpperGrowth float64
	// In makes the option a knock-in.
	In bool
}

func (m Market) validate(maturity float64) error {
	return cmp.Or(fault.Positive("Spot", m.Spot), fault.Positive("Vol", m.Vol), fault.Number("Rate", m.Rate),
		fault.Number("Dividend", m.Dividend), fault.Positive("Maturity", maturity))
}

func (m Market) check(o Option) error {
	return cmp.Or(m.validate(o.Maturity), fault.Within("Strike", o.Strike, 0, math.Inf(1)))
}

func (b Barriers) validate() error {
	if b.Upper > 0 && b.Lower >= b.Upper {
		return fault.Invalid("Lower", "is %g, not below Upper, which is %g", b.Lower, b.Upper)
	}
	return cmp.Or(fault.Within("Lower", b.Lower, 0, math.Inf(1)), fault.Within("Upper", b.Upper, 0, math.Inf(1)),
		fault.Number("LowerGrowth", b.LowerGrowth), fault.Number("UpperGrowth", b.UpperGrowth))
}

// drift is that of log(S)/Vol.
func (m Market) drift() float64 { return (m.Rate-m.Dividend)/m.Vol - m.Vol/2 }

func (m Market) strip(b Barriers) Strip {
	return Strip{
		Line{math.Log(b.Lower/m.Spot) / m.Vol, b.LowerGrowth/m.Vol - m.drift()},
		Line{math.Log(cmp.Or(b.Upper, math.Inf(1))/m.Spot) / m.Vol, b.UpperGrowth/m.Vol - m.drift()},
	}
}

func (s Strip) knocked() bool { return s.Lower.Level >= 0 || s.Upper.Level <= 0 }

// binaries returns the values of one share and of one unit of cash, paid if the option
// ends in the money and no barrier was touched, and a bound on their relative tails.
func (m Market) binaries(o Option, b Barriers) (share, cash, tail float64) {
	strip, t := m.strip(b), o.Maturity
	if strip.knocked() {
		return 0, 0, 0
	}
	lo, hi := math.Log(o.Strike/m.Spot)/m.Vol-m.drift()*t, math.Inf(1)
	if o.Put {
		lo, hi = math.Inf(-1), lo
	}
	share, _ = strip.moment(t, m.Vol, lo, hi)
	cash, tail = strip.moment(t, 0, lo, hi)
	return m.Spot * math.Exp(-(m.Dividend+m.Vol*m.Vol/2)*t) * share, math.Exp(-m.Rate*t) * cash, tail
}

func (m Market) knockOut(o Option, b Barriers) (value, bound float64) {
	share, cash, tail := m.binaries(o, b)
	if value = share - o.Strike*cash; o.Put {
		value = -value
	}
	return value, tail * (m.Spot*math.Exp(-m.Dividend*o.Maturity) + o.Strike*math.Exp(-m.Rate*o.Maturity))
}

func finite(value float64) (float64, error) {
	if !fault.Finite(value) {
		return 0, fault.Unsupported("the formula overflows for these inputs")
	}
	return value, nil
}

// BlackScholes returns the value of a plain option.
func (m Market) BlackScholes(o Option) (float64, error) {
	value, _, err := m.Barrier(o, Barriers{})
	return value, err
}

// Merton returns the value of a plain option when the asset also has compensated
// lognormal jumps (Merton 1976).
func (m Market) Merton(o Option, jumps process.Jumps) (value float64, err error) {
	if err := cmp.Or(m.check(o), fault.Within("jumps.Rate", jumps.Rate*o.Maturity, 0, 1e6),
		fault.Within("jumps.Mean", jumps.Mean, -20, 20), fault.Within("jumps.Vol", jumps.Vol, 0, 10)); err != nil {
		return 0, err
	}
	// A put is bounded, so the Poisson weights alone bound the tail; parity gives the call.
	t, put := o.Maturity, Option{o.Strike, o.Maturity, true}
	compensator := jumps.Rate * t * math.Expm1(jumps.Mean+jumps.Vol*jumps.Vol/2)
	for _, c := range jumps.Mixture(process.Normal{Weight: 1, Mean: -compensator}, t, 1e-17) {
		given := Market{m.Spot * math.Exp(c.Mean+c.Variance/2), m.Rate, m.Dividend, math.Sqrt(m.Vol*m.Vol + c.Variance/t)}
		price, _ := given.knockOut(put, Barriers{})
		value += c.Weight * price
	}
	if !o.Put {
		value += m.Spot*math.Exp(-m.Dividend*t) - o.Strike*math.Exp(-m.Rate*t)
	}
	return finite(value)
}

// Barrier returns the value of a barrier option without rebate, and a bound on the
// tail of the series behind it. [Market.Touch] values the rebates.
func (m Market) Barrier(o Option, b Barriers) (value, bound float64, err error) {
	if err := cmp.Or(m.check(o), b.validate()); err != nil {
		return 0, 0, err
	}
	if value, bound = m.knockOut(o, b); b.In {
		plain, _ := m.knockOut(o, Barriers{})
		if value = plain - value; value < 1e-3*plain && !m.strip(b).knocked() {
			return m.rareKnockIn(o, b)
		}
	}
	value, err = finite(value)
	return value, bound, err
}

// rareKnockIn integrates against the chance of touching, where parity would cancel the digits.
func (m Market) rareKnockIn(o Option, b Barriers) (value, bound float64, err error) {
	p := corridor.Problem{Model: m.model(), Start: m.Spot, Horizon: o.Maturity, Payoff: o.payoff()}
	f, err := newFrame(p, corridor.Options{})
	if err != nil {
		return 0, 0, err
	}
	sum, err := f.knockedIn(f.inStrip(m.strip(b)), 0)()
	return sum.Value, sum.Estimate, err
}

// Touches are the values of one unit of cash, paid on each outcome.
type Touches struct {
	// LowerAtHit and UpperAtHit pay on the spot if that barrier is touched first.
	LowerAtHit, UpperAtHit float64
	// LowerAtMaturity and UpperAtMaturity pay the same at maturity.
	LowerAtMaturity, UpperAtMaturity float64
	// None pays at maturity if neither barrier is touched.
	None float64
}

// Touch values touch options and rebates. It holds for negative rates too.
func (m Market) Touch(maturity float64, b Barriers) (Touches, error) {
	if err := cmp.Or(m.validate(maturity), b.validate()); err != nil {
		return Touches{}, err
	}
	strip, bond := m.strip(b), math.Exp(-m.Rate*maturity)
	switch {
	case strip.Lower.Level >= 0:
		return Touches{LowerAtHit: 1, LowerAtMaturity: bond}, nil
	case strip.Upper.Level <= 0:
		return Touches{UpperAtHit: 1, UpperAtMaturity: bond}, nil
	}
	lower, upper, err := strip.Exit(maturity)
	if err != nil {
		return Touches{}, err
	}
	survival, _ := strip.moment(maturity, 0, math.Inf(-1), math.Inf(1))
	touches := Touches{LowerAtMaturity: bond * lower, UpperAtMaturity: bond * upper, None: bond * survival}
	touches.LowerAtHit, touches.UpperAtHit, err = strip.discountedExit(maturity, m.Rate)
	return touches, err
}

// Accumulator obliges its holder to buy one share at Strike on each date, or Gearing
// shares if the price is below it, until the price first touches Barrier.
type Accumulator struct {
	Strike, Barrier float64
	// Gearing is 2 if left 0.
	Gearing float64
	Dates   []float64
	// Settlements are the times at which the shares of each date are delivered and
	// paid for. With none, settlement is immediate.
	Settlements []float64
}

// Accumulator values the contract as a strip of up-and-out forwards (Kwok, section 1.1).
func (m Market) Accumulator(a Accumulator) (value float64, err error) {
	if len(a.Dates) == 0 || a.Settlements != nil && len(a.Settlements) != len(a.Dates) {
		return 0, fault.Invalid("Dates", "has %d entries and Settlements %d; give at least one date, and one settlement for each or none", len(a.Dates), len(a.Settlements))
	}
	for i, date := range a.Dates {
		delay := 0.0
		if a.Settlements != nil {
			delay = a.Settlements[i] - date
		}
		if err := cmp.Or(m.check(Option{a.Strike, date, false}), fault.Positive("Barrier", a.Barrier),
			fault.Number("Gearing", a.Gearing), fault.Within("Settlements less Dates", delay, 0, math.Inf(1))); err != nil {
			return 0, err
		}
		for side, shares := range [2]float64{1, cmp.Or(a.Gearing, 2)} {
			share, cash, _ := m.binaries(Option{a.Strike, date, side == 1}, Barriers{Upper: a.Barrier})
			value += shares * (share*math.Exp(-m.Dividend*delay) - a.Strike*cash*math.Exp(-m.Rate*delay))
		}
	}
	return finite(value)
}

// Vasicek returns the value of a plain option when the short rate follows the model,
// whose Vol and Dividend must be constant. [process.GBMVasicek.Bond] prices the bond.
func Vasicek(model process.GBMVasicek, spot float64, o Option) (float64, error) {
	m, err := forwardMarket(model, spot, o.Maturity)
	if err != nil {
		return 0, err
	}
	return m.BlackScholes(o)
}

// forwardMarket returns the market whose law at maturity and discount factor are those
// of the model under its forward measure.
func forwardMarket(m process.Model, spot, maturity float64) (Market, error) {
	model := m.Dynamics()
	if model.Vol.ReadsT() || model.Dividend.ReadsT() {
		return Market{}, fault.Unsupported("it cannot take a stochastic short rate with a vol or dividend that depends on t")
	}
	vol := model.Vol.At(0, 0)
	if err := cmp.Or(m.Validate(), fault.Positive("vol", vol), fault.Positive("horizon", maturity)); err != nil {
		return Market{}, err
	}
	step := model.ShortRate.Step(maturity)
	variance := vol*vol*maturity + step.IntegralVar + 2*vol*step.IntegralWCov
	// The bond itself may overflow or underflow where its yield does not.
	yield := (step.IntegralShift + step.Duration*model.ShortRate.Start - step.IntegralVar/2) / maturity
	return Market{spot, yield, model.Dividend.At(0, 0), math.Sqrt(variance / maturity)}, nil
}
