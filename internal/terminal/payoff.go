// Package terminal integrates a payoff against normal laws and densities below them, for the methods that need
// no grid. It weighs every stretch of the line by what it contributes, in logarithms, so that an integral keeps
// its digits however small or far out it is.
package terminal

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// Interval is an open interval of the line.
type Interval struct{ Lo, Hi float64 }

// Everywhere returns the whole line.
func Everywhere() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Payoff is an amount paid, as a function of a normally distributed coordinate y.
type Payoff struct {
	// Key names it in a message, and Place words the point that y stands for.
	Key   string
	Place func(y float64) string
	At    func(y float64) float64
	// Breaks returns the points, between two values of y, at which it may jump, bend or change fast.
	Breaks func(lo, hi float64) []float64
	// Grain is the rounding error of a position near y = 0, and Noise the relative error of At beyond rounding.
	Grain, Noise float64

	// knots resolve its smooth features where the law is thick, unless it is irregular there.
	knots     []float64
	irregular bool
	straight  *straight // nil unless it is made of lines
	// lost, if not nil, reports that y stands for a state that double precision cannot hold, and that the
	// payoff depends on which. size is the payoff at the last state that it can hold.
	lost func(y float64) (size float64, lost bool)
}

// Chart maps y to the state at the horizon.
type Chart struct {
	Unit      *process.Unit
	Horizon   float64
	Geometric bool
	// Shift is added to y to give the coordinate of the Unit.
	Shift float64
}

func (c Chart) state(y float64) float64 { return c.Unit.FromUnit(c.Horizon, y+c.Shift) }

// Stretch is the relative error of the clock, which is a numerical integral if a coefficient varies.
func (c Chart) Stretch() float64 {
	if c.Unit.Varies() {
		return 1e-14
	}
	return 0
}

// grain is the rounding error of the state, as a distance in y.
func (c Chart) grain() float64 {
	slope, _ := c.Unit.Stretch(c.Horizon, 0)
	return 2 * Epsilon * (math.Abs(c.Unit.FromUnit(c.Horizon, 0))/slope + math.Abs(c.Shift))
}

// A geometric state keeps all its digits between these.
const (
	leastState    = 1e-290
	greatestState = math.MaxFloat64
)

// New returns f as a function of y. It examines f once, for laws that are about as wide as the given one
// and lie within its support; others cost a search of their own. The result may be shared among goroutines.
func New(f fn.Func, chart Chart, law Law) *Payoff {
	p := &Payoff{Key: "payoff", Grain: chart.grain(), straight: newStraight(f, chart)}
	if p.straight != nil {
		p.Breaks = func(lo, hi float64) []float64 {
			ends := p.straight.ends
			return ends[numeric.Above(ends, lo):numeric.Above(ends, hi)]
		}
	} else {
		p.findBreaks(f, chart.state, law)
	}
	p.Place = func(y float64) string { return placeOfState(chart.state(y)) }
	p.At = func(y float64) float64 { return f.At(0, chart.state(y)) }
	if !chart.Geometric {
		return p
	}
	// Out of range, the payoff is known only if it had already settled to a limit.
	limit := func(x float64) (value float64, settled bool) {
		last, before := leastState, 1e-200
		if x > 1 {
			last, before = greatestState, 1e200
		}
		value = f.At(0, last)
		return value, x < 1 && value == 0 || math.Abs(value-f.At(0, before)) <= 4*Epsilon*math.Abs(value)
	}
	held := func(x float64) bool { return x >= leastState && x <= greatestState }
	p.At = func(y float64) float64 {
		x := chart.state(y)
		if held(x) {
			return f.At(0, x)
		}
		if value, settled := limit(x); settled {
			return value
		}
		return math.Inf(1)
	}
	p.lost = func(y float64) (float64, bool) {
		x := chart.state(y)
		if held(x) {
			return 0, false
		}
		value, settled := limit(x)
		return math.Abs(value), !settled
	}
	return p
}
