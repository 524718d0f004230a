package analytic

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/terminal"
)

// passage is the law of the time t at which a boundary is met, up to the horizon. In
// z = (level − speed·t)/√t it is nearly standard normal, however sharply a strong drift concentrates it.
type passage struct {
	level, speed, horizon float64
	// The density is the standard normal one times exp(logScale + logWeight), and logWeight is at most ceiling.
	logWeight         func(z, t float64) float64
	logScale, ceiling float64
}

func (p *passage) score(t float64) float64 { return (p.level - p.speed*t) / math.Sqrt(t) }

// time is the inverse of score.
func (p *passage) time(z float64) float64 {
	radical := math.Sqrt(z*z + 4*p.speed*p.level)
	root := 2 * p.level / (z + radical)
	if z < 0 {
		root = (radical - z) / (2 * p.speed)
	}
	return min(root*root, p.horizon)
}

// upperPassage returns the law of meeting the upper line before the lower, or nil if there is no upper line.
func (s Strip) upperPassage(horizon float64) *passage {
	if s.Upper.absent() {
		return nil
	}
	level, speed := s.Upper.Level, math.Abs(s.Upper.Slope)
	return &passage{
		level: level, speed: speed, horizon: horizon,
		logScale: -2 * level * max(s.Upper.Slope, 0), ceiling: math.Ln2,
		logWeight: func(_, t float64) float64 { return s.logClearOfLower(t) + math.Log(2*level/(level+speed*t)) },
	}
}

// payment is an amount paid on leaving, and its discount, as functions of calendar time.
type payment struct {
	amount, logDiscount func(t float64) float64
	ceiling             float64                 // the most that logDiscount is
	calendar            func(s float64) float64 // converts from the clock
	knots               []float64               // on the clock
	slip, stretch       float64                 // see [terminal.Law]
}

// paidOnUpper returns the value of a payment made if the upper line is met first, and by the horizon.
func (s Strip) paidOnUpper(pay payment, horizon, tol float64) (terminal.Sum, error) {
	if exit := s.upperPassage(horizon); exit != nil {
		return exit.value(pay, tol)
	}
	return terminal.Sum{}, nil
}

func (p *passage) value(pay payment, tol float64) (terminal.Sum, error) {
	var breaks []float64
	for _, t := range pay.knots {
		breaks = append(breaks, p.score(t))
	}
	// From a start close to the boundary, times of every size are crowded around z = 0.
	for t, n := p.horizon, 0; p.score(t) < 2 && n < 600; t, n = t/4, n+1 {
		breaks = append(breaks, p.score(t))
	}
	// The amount and the weight ask for the same time in turn, and the clock is costly to invert.
	lastZ, lastTime := math.NaN(), 0.0
	calendar := func(z float64) float64 {
		if z != lastZ {
			lastZ, lastTime = z, pay.calendar(p.time(z))
		}
		return lastTime
	}
	rebate := terminal.Payoff{
		Key:    "rebate",
		Place:  func(z float64) string { return fault.Place(calendar(z), math.NaN()) },
		At:     func(z float64) float64 { return pay.amount(calendar(z)) },
		Breaks: func(_, _ float64) []float64 { return breaks },
		Grain:  4 * terminal.Epsilon * math.Sqrt(p.speed*p.level),
	}
	return rebate.Expect(terminal.Law{
		Deviation: 1,
		Support:   terminal.Interval{Lo: p.score(p.horizon), Hi: math.Inf(1)},
		LogScale:  p.logScale,
		LogWeight: func(z float64) float64 { return p.logWeight(z, p.time(z)) + pay.logDiscount(calendar(z)) },
		Ceiling:   p.ceiling + pay.ceiling,
		Slip:      pay.slip,
		Stretch:   pay.stretch,
	}, tol)
}

// rebate returns the value of a rebate that is paid at the passage.
func (f *frame) rebate(rebate fn.Func, exit *passage) (terminal.Sum, error) {
	_, knots := f.unit.Times()
	for _, g := range [2]fn.Func{rebate, f.Potential} {
		shape := g.ScanT(nil, 0, f.Horizon)
		if shape.Irregular {
			return terminal.Sum{}, fault.Unsupported("a rebate or the potential is too irregular in t for its quadrature")
		}
		knots = append(knots, shape.Knots...)
	}
	pay := payment{logDiscount: f.logDiscount, calendar: f.unit.Time, slip: f.slip(), stretch: f.chart().Stretch()}
	pay.amount = func(t float64) float64 { return rebate.At(t, 0) }
	for _, t := range slices.Concat(knots, numeric.Even(0, f.Horizon, 16)) {
		pay.ceiling = max(pay.ceiling, f.logDiscount(t))
	}
	for _, t := range knots {
		pay.knots = append(pay.knots, f.unit.Clock(t))
	}
	return exit.value(pay, f.tol)
}
