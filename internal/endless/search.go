// Package endless solves a problem with no horizon as one with a horizon so late that what is left
// does not matter. It knows the solver only as a function.
package endless

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
)

// Share is the part of the tolerance that goes to what is left.
const Share = 0.1

// Ask is for the problem up to a horizon, in which only the Weight is paid, to the paths that have not left.
type Ask struct {
	Horizon, Tol float64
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
	unwatched       float64 // see [Outlook.unwatched]
	decay           float64 // the rate at which the weight has fallen since the stage before
	blurred         bool    // the weight is mostly its error
}

const (
	fixedTol  = 1e-5 // for the search, at a fixed n
	roughTol  = 0.02
	maxStages = 36
	// largestWeight keeps a finite reward from overflowing as it is scaled. If paths that are paid so much
	// counted at all, the search would go on anyway.
	largestWeight = 1e290
)

// Run calls solve with ever later horizons, until what is left is within the share of the tolerance for the size
// that it returns. It returns a bound on what is left.
func (s *Search) Run(ctx context.Context, solve func(horizon float64) (size float64, err error)) (left float64, err error) {
	goal, stretch := s.Goal, 1.0
	if goal.N > 0 {
		// With an exponential tail, that cubes what is left.
		goal.Tol, stretch = fixedTol, 2.5
	}
	// A value that is small because the start is close to a boundary may have large derivatives.
	share := func(size float64) float64 {
		if goal.LocalTol > 0 && size > 0 {
			return Share * goal.Tol * size
		}
		return Share * goal.Tol * goal.Scale(size)
	}
	size := 1.0
	for k := 0; ; k++ {
		allowed := share(size)
		if k == len(s.stages) {
			if err := s.advance(ctx, allowed); fault.Declined(err) && k > 2 {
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
		if size, err = solve(s.round(stretch * s.stages[k].horizon)); err != nil || left <= share(size) || size == 0 && k > 8 {
			return left, err
		}
		size = max(size, 1e-40*left)
	}
}

// giveUp ends a search that cannot go on.
func (s *Search) giveUp(solve func(horizon float64) (float64, error), cause error) (left float64, err error) {
	k := len(s.stages) - 1
	last := s.stages[k]
	if left = s.left(k); math.IsInf(left, 1) && last.promise > s.stages[k-1].promise && !last.blurred && !s.bounded(k) {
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
func (s *Search) advance(ctx context.Context, allowed float64) error {
	next, expected := stage{horizon: s.Scale()}, 1.0
	k := len(s.stages)
	if k > 0 {
		last, factor := s.stages[k-1], 2.0
		if last.weight > 0.9 && !fault.Finite(last.unwatched) {
			factor = 4
		} else if rate := last.decay; rate > 0 && last.promise > 0 && last.promise < last.unwatched {
			factor = min(max(1+1.2*math.Log(4*last.promise/allowed)/(rate*last.horizon), 1.3), 4)
		}
		next.horizon = s.round(factor * last.horizon)
		// Only so much of the weight need be seen as would be allowed.
		expected = max(last.weight*math.Exp(-last.decay*(next.horizon-last.horizon)), 1e-280)
		if last.promise > 0 {
			expected = max(expected, min(last.weight*allowed/last.promise, last.weight)/10)
		}
	}
	lost := k > 3 && !slices.ContainsFunc(s.stages[k-3:], func(st stage) bool { return !st.blurred })
	if k == maxStages || expected <= 1e-280 && math.IsInf(s.prospect(next.horizon, math.MaxFloat64), 1) || lost && s.stages[k-1].promise > s.stages[k-3].promise/2 || s.Every > 0 && next.horizon > s.Every*float64(s.MaxDates) {
		return fault.Unsupported("it cannot march on for longer")
	}
	weigh := func(weight fn.Func, expected float64) (float64, error) {
		scaled := weight.Then(func(v float64) float64 {
			if fault.Finite(v) && !(math.Abs(v) < largestWeight*expected) {
				return math.Copysign(largestWeight, v)
			}
			return v / expected
		})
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
	before := stage{weight: 1}
	if k > 0 {
		before = s.stages[k-1]
	}
	next.decay = max(0, math.Log(before.weight/max(next.weight, 1e-300))/(next.horizon-before.horizon))
	if next.weight > 0 {
		next.promise = next.weight * s.prospect(next.horizon, next.decay)
	}
	next.unwatched = s.unwatched(next.horizon)
	if s.Running.ReadsX() && next.promise > 0 && fault.Finite(next.promise) {
		// The samples may have missed where most is earned, so the survivors are weighed by that too.
		expectedRate := next.promise / next.horizon
		rate, err := weigh(envelope(s.Running.AtTime(next.horizon), expectedRate/next.weight), expectedRate)
		if err != nil {
			return blameRunning(err)
		}
		next.promise = rate * next.horizon
	}
	s.stages = append(s.stages, next)
	return nil
}

// envelope returns a function that lies between |f| + level and √2 times that. Unlike |f|, it has no kink
// where f changes sign, which a reward that oscillates does hundreds of times.
func envelope(f fn.Func, level float64) fn.Func {
	return f.Then(func(v float64) float64 { return math.Sqrt2 * math.Hypot(v, level) })
}

// blameRunning renames a fault of the payoff in a solve whose payoff was made from the running reward.
func blameRunning(err error) error {
	if failure, ok := errors.AsType[*fault.Error](err); ok && failure.Key == "payoff" {
		return &fault.Error{Kind: failure.Kind, Key: "running", Reason: failure.Reason}
	}
	return err
}

// left bounds what is paid after stage k: by the geometric series of the promises, or by the free paths.
func (s *Search) left(k int) float64 {
	last := s.stages[k]
	if last.promise == 0 || last.weight < 1e-15 && k == 0 {
		return last.promise
	}
	if k > 0 {
		before := s.stages[k-1]
		if ratio := math.Pow(last.promise/before.promise, 1/math.Log2(last.horizon/before.horizon)); ratio < 0.9 {
			return min(last.promise/(1-ratio), last.unwatched)
		}
	}
	return last.unwatched
}

// bounded reports that what is left after stage k is finite, however large.
func (s *Search) bounded(k int) bool {
	return fault.Finite(s.stages[k].unwatched) || s.Running.IsZero() && !s.Rebates[0].ReadsT() && !s.Rebates[1].ReadsT() &&
		!s.Rebates[0].ReadsX() && !s.Rebates[1].ReadsX() && s.stages[k].weight < 1.1
}

// diverges reports that the promise grows steadily, while the weight has fallen and now falls ever more slowly.
func (s *Search) diverges(k int) bool {
	outrun := func(st stage) bool {
		return st.promise > 1e20*st.weight*s.prospect(st.horizon, math.MaxFloat64) && !st.blurred
	}
	if k > 2 && s.stages[k].weight < 1e-6 && outrun(s.stages[k]) && outrun(s.stages[k-1]) && s.stages[k].decay < 1.01*s.stages[k-1].decay {
		return true
	}
	// A weight that hardly falls may be that of paths which are trapped for a long time.
	if k < 8 || s.stages[k].weight > 0.9 && s.stages[k].weight < 1e3 && !s.additive() || s.bounded(k) {
		return false
	}
	for j := k - 3; j <= k; j++ {
		a, b, c := s.stages[j-2], s.stages[j-1], s.stages[j]
		power := func(a, b stage) float64 { return math.Log(a.weight/b.weight) / math.Log(b.horizon/a.horizon) }
		if c.blurred || c.promise < b.promise || c.unwatched < b.unwatched/1.5 || power(b, c) > max(power(a, b), 0)+0.1 {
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
		if r.Value < 0.01 && r.Value > 1e-5 || r.Value < 0.99 && previous-r.Value < min(change, 0.05*(1-r.Value)) || s.Every*float64(s.MaxDates) < 8*horizon && s.Every > 0 {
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
