// Package endless solves a problem with no horizon as one with a horizon so late that what is left
// does not matter. It knows the solver only as a function.
package endless

import (
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
)

// Share is the part of the tolerance that goes to what is left.
const Share = 0.1

// Ask is for the problem up to a horizon. If Weight is set, that alone is paid, to the paths that have not left.
type Ask struct {
	Horizon, Tol float64
	Relative     bool
	Weight       fn.Func
}

// Search finds the horizon.
type Search struct {
	*Outlook
	Goal     march.Goal
	MaxDates int
	Solve    func(ctx context.Context, ask Ask) (march.Result, error)

	stages []stage
}

// stage is what is known at one horizon.
type stage struct {
	horizon float64
	// weight bounds the discounted chance of not having left, and promise what those paths are paid in as long again.
	weight, promise float64
	blurred         bool // the weight is mostly its error
	// value is that of the problem so far, if it has been asked for.
	value *march.Result
}

const (
	fixedTol  = 1e-5 // for the search, at a fixed n
	roughTol  = 0.02
	maxStages = 36
)

// Run calls solve with ever later horizons, until what is left is within the share of the tolerance for the size
// that it returns. It returns a bound on what is left.
func (s *Search) Run(ctx context.Context, solve func(horizon float64) (size float64, err error)) (left float64, err error) {
	goal, stretch := s.Goal, 1.0
	if goal.N > 0 {
		// With an exponential tail, that cubes what is left.
		goal.Tol, stretch = fixedTol, 2.5
	}
	size := 1.0
	for k := 0; ; k++ {
		allowed := Share * goal.Tol * goal.Scale(size)
		if k == len(s.stages) {
			if err := s.advance(ctx, goal, allowed); fault.Declined(err) && k > 2 {
				return s.giveUp(solve, err)
			} else if err != nil {
				return 0, err
			}
		}
		if left = s.left(k); left > allowed {
			if s.diverges(k) {
				return 0, s.infinite("appears to be infinite")
			}
			continue
		}
		if size, err = solve(s.round(stretch * s.stages[k].horizon)); err != nil || left <= Share*goal.Tol*goal.Scale(size) || size == 0 && k > 8 {
			return left, err
		}
		size = max(size, 1e-40*left)
	}
}

// giveUp ends a search that cannot go on.
func (s *Search) giveUp(solve func(horizon float64) (float64, error), cause error) (left float64, err error) {
	k := len(s.stages) - 1
	last := s.stages[k]
	if left = s.left(k); math.IsInf(left, 1) && last.promise > s.stages[k-1].promise && !last.blurred {
		return 0, s.infinite("is infinite, or beyond a march")
	} else if math.IsInf(left, 1) {
		return 0, fault.Unsupported("at t = %.3g paths are still left, and %v", last.horizon, cause)
	}
	_, err = solve(last.horizon)
	return left, err
}

func (s *Search) infinite(verdict string) error {
	return fault.Infinite("the expectation %s: at t = %.3g, what is paid still grows faster than paths leave; add a boundary or a discount",
		verdict, s.stages[len(s.stages)-1].horizon)
}

// advance adds a stage.
func (s *Search) advance(ctx context.Context, goal march.Goal, allowed float64) error {
	next, expected := stage{horizon: s.Scale()}, 1.0
	k := len(s.stages)
	if k > 0 {
		last, factor := s.stages[k-1], 2.0
		if last.weight > 0.9 && last.value == nil {
			factor = 4
		} else if rate := s.decay(k - 1); rate > 0 && last.promise > 0 && last.value == nil {
			factor = min(max(1+1.2*math.Log(4*last.promise/allowed)/(rate*last.horizon), 1.3), 4)
		}
		next.horizon = s.round(factor * last.horizon)
		// Only so much of the weight need be seen as would be allowed.
		expected = max(last.weight*math.Exp(-s.decay(k-1)*(next.horizon-last.horizon)), min(last.weight*allowed/last.promise, last.weight)/10, 1e-280)
	}
	lost := k > 3 && !slices.ContainsFunc(s.stages[k-3:], func(st stage) bool { return !st.blurred })
	if k == maxStages || lost && s.stages[k-1].promise > s.stages[k-3].promise/2 || s.Every > 0 && next.horizon > s.Every*float64(s.MaxDates) {
		return fault.Unsupported("it cannot march on for longer")
	}
	weigh := func(weight fn.Func, expected float64) (float64, error) {
		scaled := weight.Then(func(v float64) float64 { return math.Abs(v) / expected })
		r, err := s.Solve(ctx, Ask{Horizon: next.horizon, Tol: roughTol, Weight: scaled})
		if err == nil && !fault.Finite(r.Abs()+r.ErrorEstimate) {
			err = fault.Unsupported("it cannot tell how many paths are left at t = %.3g", next.horizon)
		}
		next.blurred = next.blurred || r.ErrorEstimate > r.Abs()/5
		return (r.Abs() + r.ErrorEstimate) * expected, err
	}
	var err error
	if next.weight, err = weigh(fn.Const(1), expected); err != nil {
		return err
	}
	next.promise = next.weight * s.prospect(next.horizon, next.weight)
	if s.Running.ReadsX() && next.promise > 0 {
		rate, err := weigh(s.Running.AtTime(next.horizon), next.promise/next.horizon)
		if next.promise += rate * next.horizon; err != nil {
			return err
		}
	}
	// Where many paths never leave, only the value itself shows that nothing more is paid.
	if k > 0 && next.weight > 0.8*s.stages[k-1].weight && (s.Running.IsZero() || s.Running.ReadsT() || s.Running.ReadsX()) {
		value, err := s.Solve(ctx, Ask{Horizon: next.horizon, Tol: max(Share*goal.Tol/4, 1e-13), Relative: goal.Relative})
		if next.value = &value; err != nil {
			return err
		}
	}
	s.stages = append(s.stages, next)
	return nil
}

// decay returns the rate at which the weight has lately fallen.
func (s *Search) decay(k int) float64 {
	before := stage{weight: 1}
	if k > 0 {
		before = s.stages[k-1]
	}
	return max(0, math.Log(before.weight/max(s.stages[k].weight, 1e-300))/(s.stages[k].horizon-before.horizon))
}

// left bounds what is paid after stage k, by the geometric series of the promises or of the changes in the value.
func (s *Search) left(k int) float64 {
	last, left := s.stages[k], math.Inf(1)
	if last.promise == 0 || last.weight < 1e-15 && k == 0 {
		return last.promise
	}
	if k > 0 {
		before := s.stages[k-1]
		if ratio := math.Pow(last.promise/before.promise, 1/math.Log2(last.horizon/before.horizon)); ratio < 0.9 {
			left = last.promise / (1 - ratio)
		}
	}
	if k < 3 || slices.ContainsFunc(s.stages[k-2:k+1], func(st stage) bool { return st.value == nil }) || !s.calmAfter(last.horizon) {
		return left
	}
	change := func(k int) (change, noise float64) {
		a, b := s.stages[k].value, s.stages[k-1].value
		return math.Hypot(a.Value-b.Value, a.Imag-b.Imag), a.ErrorEstimate + b.ErrorEstimate
	}
	latest, noise := change(k)
	previous, _ := change(k - 1)
	// A value that has not yet begun to move says nothing, unless that has lasted for very long.
	begun := last.value.Abs() > 4*(previous+noise) || k > 12
	if ratio := max(latest-noise, 0) / (previous + noise); ratio < 0.8 && begun {
		left = min(left, (latest+min(noise, previous))/(1-ratio))
	}
	return left
}

// diverges reports that the promise grows steadily, while the weight has fallen and now falls ever more slowly.
func (s *Search) diverges(k int) bool {
	if k < 8 || s.stages[k].weight > 0.9 && s.stages[k].weight < 1e3 {
		return false
	}
	for j := k - 3; j <= k; j++ {
		a, b, c := s.stages[j-2], s.stages[j-1], s.stages[j]
		power := func(a, b stage) float64 { return math.Log(a.weight/b.weight) / math.Log(b.horizon/a.horizon) }
		if c.blurred || c.promise < b.promise || power(b, c) > max(power(a, b), 0)+0.1 {
			return false
		}
		if a.value != nil && b.value != nil && c.value != nil && c.value.Abs()-b.value.Abs() <= max(0.95*(b.value.Abs()-a.value.Abs()), c.value.ErrorEstimate) {
			return false
		}
	}
	return true
}

// Shown returns a horizon by which nearly all the paths that leave have left, or been discounted.
func (s *Search) Shown(ctx context.Context) (float64, error) {
	horizon, previous, change := s.Scale(), 1.0, 0.0
	for range maxStages {
		r, err := s.Solve(ctx, Ask{Horizon: horizon, Tol: 1e-4, Weight: fn.Const(1)})
		if err != nil {
			return 0, err
		}
		if r.Value < 0.01 && r.Value > 1e-5 || r.Value < 0.99 && previous-r.Value < min(change, 0.02*(1-r.Value)) || s.Every*float64(s.MaxDates) < 8*horizon && s.Every > 0 {
			break
		}
		if r.Value <= 1e-5 {
			return s.round(max(0.7*horizon, s.lastEvent())), nil
		}
		horizon, previous, change = s.round(1.4*horizon), r.Value, previous-r.Value
		if r.Value > 0.99 {
			horizon = s.round(2 * horizon)
		}
	}
	return horizon, nil
}
