package march

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/refine"
	"github.com/corridor/corridor/kernel"
)

// Result is a value at the start. The fields mean what they do in corridor.Result.
type Result struct {
	Value, Imag, ErrorEstimate float64
	N                          int
	Warnings                   []string
	Refinements                []Refinement
	Local                      *kernel.Local
	Exercise                   []kernel.ExerciseRegion
}

// Refinement is the real part of the best value once resolution N had been run.
type Refinement struct {
	N     int
	Value float64
}

// Abs returns the modulus of the value.
func (r Result) Abs() float64 { return math.Hypot(r.Value, r.Imag) }

// Valuation finds the value at the start. The domain is cut for a value of a presumed size,
// and cut again if the value turns out much smaller.
type Valuation struct {
	method kernel.Kernel
	*equation.Reduced
	options Goal
	size    float64
	budget  float64
	ladder  *ladder
	// forecasts is set where a value that misses the tolerance is of no use to the caller's own result.
	forecasts bool
	// before, if not nil, prepares each march.
	before func(ctx context.Context, m *march) error
	build  func(r *equation.Reduced, aim domain.Aim) (*equation.Equation, error)
}

// shortMargin allows for a caller that has asked for a share of its own tolerance, as knock-in parity does.
const shortMargin = 10

// The bounds on a presumed size.
const (
	smallestSize = 1e-290
	largestDrop  = 1e-40 // from one attempt to the next
)

// NewValuation lays the first equation, or says why the kernel cannot take it.
func NewValuation(method kernel.Kernel, r *equation.Reduced, o Goal) (*Valuation, error) {
	v := &Valuation{method: method, Reduced: r, options: o, budget: refinementBudget}
	v.build = forValue
	return v, v.guessSize()
}

// Share gives the valuation only its part of the work that one solve may take, as one of so many.
func (v *Valuation) Share(parts float64) { v.budget /= parts }

func forValue(r *equation.Reduced, aim domain.Aim) (*equation.Equation, error) {
	return r.Equation(aim, equation.ForValue)
}

func (v *Valuation) guessSize() error {
	if v.Survey.Size() == 0 {
		return v.presume(1)
	}
	// With no tolerance to go by, the cuts must still keep the paths behind a tiny value.
	if v.options.N > 0 && v.Survey.Size() < 1e-6 {
		v.options.Relative = true
	}
	return v.presume(v.Survey.Size() / 1000)
}

func (v *Valuation) presume(size float64) (err error) {
	v.size = max(v.options.Scale(size), smallestSize)
	v.ladder, err = newLadder(v.method, v.Reduced, func(r *equation.Reduced, level int) (*equation.Equation, error) {
		return v.build(r, aimAt(v.options, v.size, level))
	})
	return err
}

// overestimated reports that the domain was cut for a value much larger than this.
func (v *Valuation) overestimated(value float64) bool {
	return v.options.N == 0 && v.options.Scale(value) < v.size/3 && v.size > smallestSize && v.Survey.Size() > 0
}

// Solve returns the best value that it can get.
func (v *Valuation) Solve(ctx context.Context) (Result, error) {
	for work := 0.0; ; {
		result, err := v.attempt(ctx, work < v.budget)
		if err != nil || work >= v.budget || !v.overestimated(result.Abs()) {
			return result, err
		}
		work += v.ladder.work + v.budget/20
		if err := v.presume(max(result.Abs()/100, largestDrop*v.size)); errors.Is(err, fault.ErrUnsupported) {
			return result, nil // its estimate holds all the same
		} else if err != nil {
			return result, err
		}
	}
}

// attempt climbs the ladder. If it may give up, it does so once the size proves wrong.
func (v *Valuation) attempt(ctx context.Context, mayGiveUp bool) (Result, error) {
	o, result := v.options, Result{}
	// The real and imaginary parts, then delta, gamma and theta.
	var tables [5]refine.Sequence
	for i := range tables {
		tables[i].Law = v.ladder.law()
	}
	var raw []complex128
	var cutError float64
	var edge brink
	check := exerciseCheck{valuation: v}
	best := Result{ErrorEstimate: math.Inf(1)}
	c := climb{Goal: o, budget: v.budget, run: v.run, forecasts: v.forecasts && o.N == 0}
	if gain := v.ladder.plan.Gain; gain > 0 {
		// An estimate takes three levels, and never falls faster than the gain.
		c.least, c.short = 2, func() bool { return !o.Allows(tables[0].Latest()/gain, result.Abs()) }
		c.farShort = func() bool {
			change := tables[0].Latest()
			return !o.Allows(change/gain/shortMargin, result.Abs()+change)
		}
	}
	c.visit = func(m *march) (bool, error) {
		re, im, parts := m.atStart()
		result.Exercise, check.pending = m.exercised, m.policy
		raw, cutError = append(raw, complex(re, im)), m.eq.CutError()
		tables[0].Add(m.n, re)
		tables[1].Add(m.n, im)
		result.Value, result.Imag, result.N = tables[0].Best(), tables[1].Best(), m.n
		result.Refinements = append(result.Refinements, Refinement{m.n, result.Value})
		noise := m.rounding() * max(result.Abs(), parts, min(v.size, v.Survey.Size())/10)
		noise += m.eq.Slip() * result.Abs()
		result.ErrorEstimate = refine.Distrust(tables[0].Change(noise)+tables[1].Change(noise), result.Abs(), noise) + noise + cutError + edge.doubt(m)
		enough := o.Allows(result.ErrorEstimate, result.Abs())
		stalled := tables[0].Stalled(max(noise, cutError/100)) && tables[1].Stalled(max(noise, cutError/100))
		stalled = stalled && result.ErrorEstimate < 100*(noise+cutError)
		// No finer grid can make up for a cut that is too near.
		stalled = stalled || !o.Allows(cutError, result.Abs()) && result.ErrorEstimate < 2*cutError
		if m.local {
			result.Local = refineLocal(tables[2:], m.n, m.derivatives(complex(re, im)), o.Floor(result.Abs()), o.LocalTol)
			if edge.straddles {
				result.Local.ErrorEstimate = max(result.Local.ErrorEstimate, 1)
			}
			// Beside a vast value, rounding alone may put a small gamma out of reach.
			blur := m.eq.Local(0, 0, 10*noise/m.eq.View.Duration()).Gamma / max(o.Floor(result.Abs()), math.Abs(result.Local.Gamma))
			settled := result.Local.ErrorEstimate <= o.LocalTol || blur > o.LocalTol || (stalled || edge.straddles) && len(result.Refinements) > 5
			enough, stalled = enough && settled, stalled && settled
		}
		if result.ErrorEstimate < best.ErrorEstimate {
			best = result
		} else if v.Second != nil && !(result.ErrorEstimate < 1e3*best.ErrorEstimate) && best.N > 0 {
			// Too many nodes of a second factor magnify rounding. The earlier value fell short too, so it promises nothing.
			result, stalled = best, true
		}
		givesUp := mayGiveUp && len(raw) > 1 && v.overestimated(result.Abs())
		if givesUp {
			check.pending = nil
		} else if enough && m.n >= o.MinN {
			if err := check.applyPending(ctx, &result); err != nil {
				return false, err
			}
			// A finer level may find a thin interval that this one missed, but will not mend a gross fault.
			enough = o.Allows(result.ErrorEstimate, result.Abs()) || check.latest.gross
		}
		return enough || stalled || givesUp || !fault.Finite(result.Value), m.close()
	}
	err := v.ladder.climb(ctx, &c)
	slices.Reverse(result.Exercise)
	if v.Problem.American && v.Problem.Origin == nil {
		// The holder may stop at once, so a value that falls short of the claim is wrong by at least as much.
		claim := v.Problem.Claim.At(0, v.Problem.Start)
		result.ErrorEstimate = max(result.ErrorEstimate, claim-result.Value)
		result.Value = max(result.Value, claim)
	}
	if err == nil && o.N == 0 {
		err = check.applyPending(ctx, &result)
	}
	if check.latest.warning != "" {
		result.Warnings = append(result.Warnings, check.latest.warning)
	}
	if o.N > 0 {
		if result.ErrorEstimate = math.NaN(); result.Local != nil {
			result.Local.ErrorEstimate = math.NaN()
		}
	} else if err == nil && !v.ladder.moves && v.ladder.eq.Guessed() && o.Allows(result.ErrorEstimate, result.Abs()) {
		var fenced float64
		fenced, err = v.fence(ctx, result, raw)
		if errors.Is(err, cost.ErrSpent) {
			fenced, err = math.Inf(1), nil // the value stands, but nothing vouches for its cuts
		}
		result.ErrorEstimate, cutError = result.ErrorEstimate+fenced, cutError+fenced
	}
	if o.N == 0 {
		// Within the tolerance, more caution costs nothing.
		cautious := min(tables[0].Earlier()+tables[1].Earlier(), o.Tol*o.Scale(result.Abs())) / 3
		result.ErrorEstimate = max(result.ErrorEstimate, cautious)
	}
	if cutError > max(o.Tol/2, 1e-12)*o.Scale(result.Abs()) && result.Abs() > 0 && fault.Finite(cutError) {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the domain had to be cut short, which may cost %.1e", cutError))
	}
	return result, err
}

func (v *Valuation) run(ctx context.Context, m *march) error {
	if m.local = v.options.LocalTol > 0 && !v.Problem.External && v.Problem.Origin == nil; v.before != nil {
		if err := v.before(ctx, m); err != nil {
			return err
		}
	}
	return runPlain(ctx, m)
}

// fence verifies cuts that could not move. It repeats a level on the same grid, but drops
// the paths that come close to a cut, and returns how much that changes the value. A coarse
// level has the heavier tails, so the cheapest that shows no harm will do.
func (v *Valuation) fence(ctx context.Context, result Result, raw []complex128) (change float64, err error) {
	aim := aimAt(v.options, v.size, 0)
	aim.Margin = -marginPerLevel
	inner, err := v.Survey.Cut(aim)
	if err != nil {
		return 0, err
	}
	for level := max(0, len(raw)-3); level < len(raw); level++ {
		m := newMarch(v.ladder.eq, v.method, v.ladder.plan, result.Refinements[level].N)
		m.fence = &inner
		if err := v.run(ctx, m); err != nil {
			return 0, err
		}
		re, im, _ := m.atStart()
		if change = math.Hypot(re-real(raw[level]), im-imag(raw[level])); v.options.Allows(result.ErrorEstimate+change, result.Abs()) {
			break
		}
	}
	return change, nil
}

// atStart returns the value that a march has found and, if that is a difference, the size of its parts.
func (m *march) atStart() (re, im, parts float64) {
	if re, im = m.eq.AtStart(m.from); m.plain != nil {
		parts, _ = m.eq.AtStart(m.plain)
	}
	return re + parts, im, 10 * math.Abs(parts)
}

func (m *march) derivatives(value complex128) *kernel.Local {
	d := m.from.Derivatives(m.from.Re, m.eq.Beside())
	if m.plain != nil {
		more := m.plain.Derivatives(m.plain.Re, m.eq.Beside())
		d[1], d[2] = d[1]+more[1], d[2]+more[2]
	}
	local := m.eq.Local(value, d[1], d[2])
	if m.from.Axis != nil {
		if local.Theta = m.eq.FactorTheta(m.from); m.plain != nil {
			local.Theta += m.eq.FactorTheta(m.plain) + m.eq.Problem.Running.At(m.eq.Legs[0].Begin, m.eq.Problem.Start) // earned once
		}
	}
	if m.stopsAtOnce() {
		local.Theta = 0 // the equation does not hold where the holder stops
	}
	return local
}

func refineLocal(tables []refine.Sequence, n int, local *kernel.Local, floor, tol float64) *kernel.Local {
	for i, v := range [...]*float64{&local.Delta, &local.Gamma, &local.Theta} {
		if i < 2 || !math.IsNaN(*v) {
			tables[i].Add(n, *v)
			*v = tables[i].Best()
			size := max(floor, math.Abs(*v))
			local.ErrorEstimate = max(local.ErrorEstimate, tables[i].Estimate(1e-11*size)/size, min(tables[i].Earlier()/size, tol)/3)
		}
	}
	return local
}
