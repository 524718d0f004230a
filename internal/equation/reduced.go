package equation

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/factor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/process"
)

// Reduced is a problem with unit diffusion, before its domain is cut. All the equations of a
// solve share one.
type Reduced struct {
	Problem Problem
	Unit    *process.Unit
	Second  factor.Factor // or nil
	Survey  *domain.Survey
	// Lock guards what a finished solve has left to be read, since the unit caches its chart.
	Lock *sync.Mutex

	// logDiscount covers all discounting that does not depend on the state.
	logDiscount   func(t float64) float64
	dates         []float64  // those in the window
	breaks, knots []float64  // of every function of time; see [fn.Shape]
	onset         float64    // before which an unbounded coefficient is frozen
	straight      bool       // the drift is made of lines in x, and the vol does not read x
	starts        [2]float64 // the least and the greatest y at which the value is wanted
	outside       [2]float64 // the chances that a random start lies beyond a boundary that counts at t = 0
	brief         float64    // see briefest
	asked         Asked
	tilt          *tilt
	tap           *cost.Tap
	again         func() (*Reduced, error)
	plainPayoff   fn.Func // set for a knock-in alone
}

// Reduce changes the variables of p, finds its breaks in time and surveys its line.
func Reduce(p Problem) (r *Reduced, err error) {
	if err := p.Account.Charge(reductionCost); err != nil {
		return nil, err
	}
	tap := p.tap()
	err = tap.During(func() error {
		r, err = reduce(p, tap)
		return err
	})
	return r, err
}

// survey examines the line again, for a problem derived from another.
func (r *Reduced) survey(problem domain.Problem) error {
	return r.tap.During(func() (err error) {
		r.Survey, err = domain.NewSurvey(problem)
		return err
	})
}

func reduce(p Problem, tap *cost.Tap) (*Reduced, error) {
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return nil, err
	}
	if p.Payoff = p.Payoff.Or(1); len(p.ExerciseDates) > 0 {
		p.ExerciseDates = p.ExerciseDates[:numeric.Above(p.ExerciseDates, p.Horizon*(1-1e-12))] // the payoff is paid at the horizon anyway
	}
	r := &Reduced{Problem: p, Unit: unit, Second: factor.New(p.Model.Dynamics(), unit), brief: p.briefest(), Lock: new(sync.Mutex), logDiscount: unit.LogDiscounter(p.Potential)}
	if d := p.Model.Dynamics(); d.Drift.ReadsX() && !d.Vol.ReadsX() {
		_, r.straight = d.Drift.Lines(p.Horizon)
	}
	r.tap = tap
	r.again = func() (*Reduced, error) { return Reduce(r.Problem) }
	r.collectDates()
	r.Problem.Payoff = r.pinned(p.Payoff)
	r.lengthenPin()
	if err := cmp.Or(unit.Err(), r.checkPins(), r.scanTime()); err != nil {
		return nil, err
	}
	if r.Survey, err = domain.NewSurvey(r.toSurvey()); err == nil && p.Origin != nil {
		err = r.coverOrigin()
	}
	return r, err
}

// Again returns the same problem with nothing shared, for another goroutine.
func (r *Reduced) Again() (*Reduced, error) { return r.again() }

// derive returns a copy of r, which is made again by the given change.
func (r *Reduced) derive(change func(*Reduced) (*Reduced, error)) *Reduced {
	q := *r
	q.again = func() (*Reduced, error) {
		fresh, err := r.again()
		if err != nil {
			return nil, err
		}
		return change(fresh)
	}
	return &q
}

// Starts returns the least and the greatest y at which the value is wanted.
func (r *Reduced) Starts() (lo, hi float64) { return r.starts[0], r.starts[1] }

// StartingIn returns the same problem for all the starts between two states, as far as they keep
// clear of any singular point and within a few hundred standard deviations.
func (r *Reduced) StartingIn(from, to float64) (*Reduced, error) {
	q, problem := r.derive(func(r *Reduced) (*Reduced, error) { return r.StartingIn(from, to) }), r.toSurvey()
	t, far := max(r.onset, 1e-300), 200*math.Sqrt(r.Problem.Horizon)
	q.starts = [2]float64{max(r.Unit.ToUnit(t, from), 0.9*r.Survey.Pole(0, t), -far), min(r.Unit.ToUnit(t, to), 0.9*r.Survey.Pole(1, t), far)}
	if !(q.starts[0] < 0 && q.starts[1] > 0) || r.onset > 0 {
		return nil, fault.Unsupported("it cannot take these starts at once")
	}
	problem.Origin = q.starts
	return q, q.survey(problem)
}

// Discount returns the factor from time t to 0 that does not depend on the state.
func (r *Reduced) Discount(t float64) float64 { return math.Exp(r.logDiscount(t)) }

// Bounded reports that there is a boundary.
func (r *Reduced) Bounded() bool { return r.Problem.Lower.IsSet() || r.Problem.Upper.IsSet() }

func (r *Reduced) collectDates() {
	p := r.Problem
	if !r.Bounded() {
		return
	}
	r.dates = make([]float64, 0, len(p.Dates))
	for _, t := range p.Dates {
		if t > p.Horizon*(1-Roundoff) {
			t = p.Horizon
		}
		if p.Watches(t) {
			r.dates = append(r.dates, t)
		}
	}
}

// scanTime collects the times at which something is not smooth, and the knots.
func (r *Reduced) scanTime() error {
	p := &r.Problem
	r.breaks, r.knots = r.Unit.Times()
	r.onset = private.Of(r.Unit).Onset()
	var failure fault.Latch
	scan := func(key string, f fn.Func, from, to float64) fn.Shape {
		shape := private.Of(r.Unit).ScanTime(f, from, to)
		r.breaks, r.knots = append(r.breaks, shape.Breaks...), append(r.knots, shape.Knots...)
		if shape.Irregular {
			failure.Fail(fault.Invalid(key, "is too irregular in t to resolve; simplify it"))
		}
		return shape
	}
	unbounded := scan("potential", p.Potential, 0, p.Horizon).Unbounded
	unbounded = scan("potential_imag", p.PotentialImag, 0, p.Horizon).Unbounded || unbounded
	unbounded = scan("running", p.Running, 0, p.Horizon).Unbounded || unbounded
	if len(p.Dates) == 0 && r.Bounded() {
		r.breaks = append(r.breaks, p.From, p.To)
		for side, curve := range [2]fn.Func{p.Lower, p.Upper} {
			stops := numeric.Edges(p.From, p.To, scan([2]string{"lower", "upper"}[side], curve, p.From, p.To).Breaks)
			if rebate := p.Rebates[side]; !rebate.ReadsX() {
				scan("rebate", rebate, p.From, p.To)
			} else if curve.IsSet() && fault.Finite(curve.At(p.To, 0)) {
				// A break of the curve would be found again, less exactly.
				for i, to := range stops[1:] {
					inset := 1e-9 * (to - stops[i])
					shape := rebate.ScanT(func(t float64) float64 { return curve.At(t, 0) }, stops[i]+inset, to-inset)
					r.breaks, r.knots = append(r.breaks, shape.Breaks...), append(r.knots, shape.Knots...)
				}
			}
		}
	}
	if r.knots = numeric.Edges(0, p.Horizon, r.knots); unbounded || r.onset > 0 {
		r.onset = r.knots[1]
	}
	return failure.Err()
}

func (r *Reduced) toSurvey() domain.Problem {
	p := &r.Problem
	q := domain.Problem{Unit: r.Unit, Second: r.Second, Start: p.Start, Horizon: p.Horizon, Payoff: p.Payoff, Potential: p.Potential, Running: p.Running,
		LogDiscount: r.logDiscount, Dates: r.dates, From: p.From, To: min(p.To*(1+Roundoff), p.Horizon), Knots: r.knots}
	q.PlainWings = p.PlainWings
	if q.Fall = p.fall(); p.exercisable() {
		q.Claim = p.Claim
	}
	if p.Origin != nil && r.Survey != nil {
		q.Origin = [2]float64{max(r.starts[0], 0.999*r.Survey.Pole(0, 1e-300)), min(r.starts[1], 0.999*r.Survey.Pole(1, 1e-300))}
	}
	if len(p.Dates) == 0 || len(r.dates) > 0 {
		q.Curves, q.Rebates, q.Mirrors = [2]fn.Func{p.Lower, p.Upper}, p.Rebates, p.Mirrors
	}
	if d := p.Model.Dynamics(); !d.Geometric {
		q.Drift, q.Vol = d.Drift, d.Vol
	}
	return q
}

// Paying returns the same process between the same boundaries with another payoff and
// other rebates, and with no potential, running reward or discounting.
func (r *Reduced) Paying(payoff, onLower, onUpper float64) (*Reduced, error) {
	q := r.derive(func(r *Reduced) (*Reduced, error) { return r.Paying(payoff, onLower, onUpper) })
	q.logDiscount = func(float64) float64 { return 0 }
	q.Second = factor.Undiscounted(r.Second)
	q.Problem.Payoff, q.Problem.Rebates = fn.Const(payoff), [2]fn.Func{}
	for side, rebate := range [2]float64{onLower, onUpper} {
		if !q.Problem.Mirrors[side] {
			q.Problem.Rebates[side] = fn.Const(rebate)
		}
	}
	q.Problem.Potential, q.Problem.PotentialImag, q.Problem.Running = fn.Func{}, fn.Func{}, fn.Func{}
	q.Problem.American, q.Problem.ExerciseDates = false, nil
	err := q.tap.During(q.scanTime)
	if err == nil {
		err = q.survey(q.toSurvey())
	}
	return q, err
}

// Widened returns the same problem with cuts that cover the paths from anywhere within k
// standard deviations of the centre of the law, and that region.
func (r *Reduced) Widened(k float64) (wide *Reduced, region domain.Cuts, err error) {
	problem, q := r.toSurvey(), r.derive(func(r *Reduced) (*Reduced, error) {
		wide, _, err := r.Widened(k)
		return wide, err
	})
	region, problem.Origin = r.Survey.Typical(k)
	// A surface is not discounted to time 0, so an error counts in full.
	problem.LogDiscount = func(t float64) float64 { return max(r.logDiscount(t), 0) }
	return q, region, q.survey(problem)
}

// Alone returns r such that no other goroutine may have a copy.
func (r *Reduced) Alone() *Reduced {
	return r.derive(func(*Reduced) (*Reduced, error) {
		return nil, fault.Unsupported("a knock-in cannot be copied without its plain value")
	})
}

// Split returns r with legs that end at the given times too.
func (r *Reduced) Split(times []float64) *Reduced {
	q := r.Alone()
	q.breaks = slices.Concat(r.breaks, times)
	return q
}

// IsDate reports a monitoring date in the window.
func (r *Reduced) IsDate(t float64) bool {
	_, found := slices.BinarySearch(r.dates, t)
	return found
}

// Beyond returns the side on which a path at x is found outside at calendar time t, if it is.
func (r *Reduced) Beyond(x, t float64) (side int, found bool) {
	if len(r.Problem.Dates) > 0 && !r.IsDate(t) || !r.Problem.Watches(t) {
		return 0, false
	}
	lower, upper := r.Problem.Boundaries(t)
	if x <= lower {
		return 0, true
	}
	return 1, x >= upper
}

// Knocks reports whether a path at x is stopped at calendar time t.
func (r *Reduced) Knocks(x, t float64) bool {
	side, found := r.Beyond(x, t)
	return found && !r.Problem.Mirrors[side]
}

// recharts reports that the map from x to y may jump at calendar time t.
func (r *Reduced) recharts(t float64) bool {
	if !r.Unit.Moves() {
		return false
	}
	breaks, _ := r.Unit.Times()
	return slices.ContainsFunc(breaks, func(b float64) bool { return math.Abs(b-t) < 1e-12*r.Problem.Horizon })
}
