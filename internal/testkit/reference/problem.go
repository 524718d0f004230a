package reference

import (
	"errors"
	"math"
)

// Problem states an expectation. Its fields mean what the keys of a problem file do, except
// that nothing has a default: an unset function is 0, and the rate is part of the potential.
type Problem struct {
	// The process is dX = Drift dt + Vol dW or, if Geometric, dX/X = Drift dt + Vol dW.
	Geometric  bool
	Drift, Vol Func
	// Jumps or Levy, if not nil, adds compensated jumps to the logarithm of a geometric process.
	Jumps Jumps
	Levy  Levy

	Start float64
	// RandomStart, if not nil, takes the place of Start.
	RandomStart *RandomStart

	// Horizon may be +Inf. No function of the problem may then depend on t after the time Settled.
	Horizon, Settled float64

	Payoff                   Func
	Running                  Func
	Potential, PotentialImag Func

	Lower, Upper Boundary
	// Monitoring is continuous unless there are Dates, or dates at the multiples of Every.
	Dates []float64
	Every float64
	// Window, if not nil, is the time during which the boundaries count.
	Window *Interval
	// A KnockIn pays MissRebate at the horizon if it never knocked, and ignores the rebates of the boundaries.
	KnockIn    bool
	MissRebate float64

	American      bool
	ExerciseDates []float64
	Dividends     []Dividend

	Trigger    *Trigger
	Occupation *Occupation
}

// Boundary is one side of the corridor. It is absent while its Level, a function of t, is unset or infinite.
type Boundary struct {
	Level    Func
	Reflects bool
	Rebate   Func
}

// Interval is a closed interval.
type Interval struct{ From, To float64 }

// RandomStart is a law on an interval. Its Density need not integrate to 1.
type RandomStart struct {
	Interval
	Density Func
}

// Dividend lowers the state by Amount, but not below 0. It leaves a negative state as it is.
type Dividend struct{ Time, Amount float64 }

// side is the lower or the upper side of the corridor.
type side int

const (
	lower side = iota
	upper
)

var sides = [...]side{lower, upper}

// outward is the direction in which a path leaves by this side: −1 or 1.
func (s side) outward() int {
	if s == lower {
		return -1
	}
	return 1
}

func (p *Problem) boundary(s side) Boundary {
	if s == lower {
		return p.Lower
	}
	return p.Upper
}

// level returns the boundary of one side at time t, or an infinity if it is absent.
func (p *Problem) level(s side, t float64) float64 {
	level := p.boundary(s).Level
	if !level.IsSet() {
		return math.Inf(s.outward())
	}
	return level.At(t, 0)
}

func (p *Problem) dated() bool {
	return len(p.Dates) > 0 || p.Every > 0
}

func (p *Problem) endless() bool {
	return math.IsInf(p.Horizon, 1)
}

func (p *Problem) inWindow(t float64) bool {
	if p.Window == nil {
		return true
	}
	return t >= p.Window.From-instant(t) && t <= p.Window.To+instant(t)
}

// walled reports whether the boundaries are monitored continuously at time t.
func (p *Problem) walled(t float64) bool {
	return !p.dated() && p.inWindow(t)
}

// starts returns the interval in which the process begins.
func (p *Problem) starts() Interval {
	if p.RandomStart != nil {
		return p.RandomStart.Interval
	}
	return Interval{p.Start, p.Start}
}

// functions lists every function of the problem.
func (p *Problem) functions() []Func {
	return []Func{
		p.Drift, p.Vol, p.Payoff, p.Running, p.Potential, p.PotentialImag,
		p.Lower.Level, p.Lower.Rebate, p.Upper.Level, p.Upper.Rebate,
	}
}

// coordinate returns the variable in which the grid is laid: x, or log x for a geometric process.
func (p *Problem) coordinate(x float64) float64 {
	if p.Geometric {
		return math.Log(x)
	}
	return x
}

// state is the inverse of coordinate.
func (p *Problem) state(y float64) float64 {
	if p.Geometric {
		return math.Exp(y)
	}
	return y
}

// attainable reports whether x is a finite state with a finite coordinate.
func (p *Problem) attainable(x float64) bool {
	return !math.IsInf(x, 0) && (x > 0 || !p.Geometric)
}

// confined reports whether paths stay between two boundaries for ever, of which at least one knocks.
func (p *Problem) confined() bool {
	future := p.lastChange() + 1
	watched := p.inWindow(future) && len(p.Dates) == 0
	return watched && !math.IsInf(p.halfWidth(future), 1) && !(p.Lower.Reflects && p.Upper.Reflects)
}

// fades reports whether the far future of an endless problem counts for ever less. Otherwise the truncation of
// the line, which turns paths back, would change the value by an amount that does not fall as the line is widened.
func (p *Problem) fades() bool {
	return p.confined() || p.Potential.At(p.lastChange()+1, p.starts().From) > 0
}

// check returns an error for a problem that the solver would otherwise misread.
func (p *Problem) check() error {
	exercisable := p.American || len(p.ExerciseDates) > 0
	switch {
	case !(p.Horizon > 0):
		return errors.New("reference: the horizon must be positive")
	case !p.attainable(p.starts().From):
		return errors.New("reference: the start is outside the range of the process")
	case exercisable && (p.PotentialImag.IsSet() || p.Occupation != nil):
		return errors.New("reference: exercise needs a real potential and no occupation time")
	case p.endless() && (p.KnockIn || p.Occupation != nil):
		return errors.New("reference: a knock-in or an occupation time needs a horizon")
	case p.endless() && !p.fades():
		return errors.New("reference: an endless problem needs a discount, or two boundaries of which one knocks")
	case (p.Jumps != nil || p.Levy != nil) && (!p.Geometric || p.American):
		return errors.New("reference: jumps need a geometric process and no American exercise")
	case p.Levy != nil:
		return p.checkLevy()
	}
	return nil
}
