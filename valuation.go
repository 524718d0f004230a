package corridor

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/refine"
)

// valuation finds the value at the start. The domain is cut for a value of a presumed size,
// and cut again if the value turns out much smaller.
type valuation struct {
	kernel Kernel
	*reduced
	options Options
	size    float64
	budget  float64
	ladder  *ladder
	// before, if not nil, prepares each march.
	before func(ctx context.Context, m *march) error
	build  func(aim domain.Aim) (*Equation, error)
}

// The bounds on a presumed size.
const (
	smallestSize = 1e-290
	largestDrop  = 1e-40 // from one attempt to the next
)

func newValuation(kernel Kernel, r *reduced, o Options) (*valuation, error) {
	v := &valuation{kernel: kernel, reduced: r, options: o, budget: refinementBudget}
	v.build = func(aim domain.Aim) (*Equation, error) { return r.equation(aim, forValue) }
	return v, v.begin()
}

func (v *valuation) begin() error {
	if v.survey.Size() == 0 {
		return v.presume(1)
	}
	return v.presume(v.survey.Size() / 1000)
}

func (v *valuation) presume(size float64) (err error) {
	v.size = max(v.options.Scale(size), smallestSize)
	v.ladder, err = newLadder(v.kernel, func(level int) (*Equation, error) { return v.build(aimAt(v.options, v.size, level)) })
	return err
}

// overestimated reports that the domain was cut for a value much larger than this.
func (v *valuation) overestimated(value float64) bool {
	return v.options.N == 0 && v.options.Scale(value) < v.size/3 && v.size > smallestSize && v.survey.Size() > 0
}

func (v *valuation) solve(ctx context.Context) (Result, error) {
	for work := 0.0; ; {
		result, err := v.attempt(ctx, work < v.budget)
		if err != nil || work >= v.budget || !v.overestimated(result.Abs()) {
			return result, err
		}
		work += v.ladder.work + v.budget/20
		if err := v.presume(max(result.Abs()/100, largestDrop*v.size)); errors.Is(err, ErrUnsupported) {
			return result, nil // its estimate holds all the same
		} else if err != nil {
			return result, err
		}
	}
}

// attempt climbs the ladder. If it may give up, it does so once the size proves wrong.
func (v *valuation) attempt(ctx context.Context, mayGiveUp bool) (Result, error) {
	o, result := v.options, Result{Scheme: v.kernel.Name()}
	// The real and imaginary parts, then delta, gamma and theta.
	var tables [5]refine.Sequence
	for i := range tables {
		tables[i].Law = refine.Law{Powers: v.ladder.plan.Powers, Gain: v.ladder.plan.Gain}
	}
	var raw []complex128
	var cutError float64
	err := v.ladder.climb(o, v.budget, func(m *march) (bool, error) {
		m.local = o.LocalTol > 0 && !v.external
		layer, err := v.run(ctx, m)
		if err != nil {
			return false, err
		}
		re, im := layer.atStart()
		raw, cutError = append(raw, complex(re, im)), m.eq.cutError
		tables[0].Add(m.n, re)
		tables[1].Add(m.n, im)
		result.Value, result.Imag, result.N = tables[0].Best(), tables[1].Best(), m.n
		result.Refinements = append(result.Refinements, Refinement{m.n, result.Value})
		noise := 2e-16 * (20 + float64(m.steps)/4 + m.eq.cuts.Depth) * max(result.Abs(), min(v.size, v.survey.Size())/10)
		result.ErrorEstimate = refine.Distrust(tables[0].Change(noise)+tables[1].Change(noise), result.Abs(), noise) + noise + cutError
		enough := o.Allows(result.ErrorEstimate, result.Abs())
		stalled := tables[0].Stalled(max(noise, cutError/100)) && tables[1].Stalled(max(noise, cutError/100))
		// No finer grid can make up for a cut that is too near.
		stalled = stalled || !o.Allows(cutError, result.Abs()) && result.ErrorEstimate < 2*cutError
		if m.local {
			d := layer.Derivatives(layer.Re, m.eq.beside())
			result.Local = refineLocal(tables[2:], m.n, m.eq.Local(complex(re, im), d[1], d[2]), o.floor(result.Abs()))
			settled := result.Local.ErrorEstimate <= o.LocalTol || stalled && len(result.Refinements) > 5
			enough, stalled = enough && settled, stalled && settled
		}
		givesUp := mayGiveUp && len(raw) > 1 && v.overestimated(result.Abs())
		return enough || stalled || givesUp || !fault.Finite(result.Value), nil
	})
	if o.N > 0 {
		if result.ErrorEstimate = math.NaN(); result.Local != nil {
			result.Local.ErrorEstimate = math.NaN()
		}
	} else if err == nil && !v.ladder.moves && v.ladder.eq.guessed() && o.Allows(result.ErrorEstimate, result.Abs()) {
		var fenced float64
		fenced, err = v.fence(ctx, result, raw)
		result.ErrorEstimate, cutError = result.ErrorEstimate+fenced, cutError+fenced
	}
	if o.N == 0 {
		// Within the tolerance, more caution costs nothing.
		cautious := min(tables[0].Earlier()+tables[1].Earlier(), o.Tol*o.Scale(result.Abs())) / 3
		result.ErrorEstimate = max(result.ErrorEstimate, cautious)
	}
	if cutError > max(o.Tol/2, 1e-12)*o.Scale(result.Abs()) && result.Abs() > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the domain had to be cut short, which may cost %.1e", cutError))
	}
	return result, err
}

func (v *valuation) run(ctx context.Context, m *march) (*Layer, error) {
	if v.before != nil {
		if err := v.before(ctx, m); err != nil {
			return nil, err
		}
	}
	return m.run(ctx)
}

// fence verifies cuts that could not move. It repeats a level on the same grid, but drops
// the paths that come close to a cut, and returns how much that changes the value. A coarse
// level has the heavier tails, so the cheapest that shows no harm will do.
func (v *valuation) fence(ctx context.Context, result Result, raw []complex128) (change float64, err error) {
	aim := aimAt(v.options, v.size, 0)
	aim.Margin = -marginPerLevel
	inner, err := v.survey.Cut(aim)
	if err != nil {
		return 0, err
	}
	for level := max(0, len(raw)-3); level < len(raw); level++ {
		m := newMarch(v.ladder.eq, v.kernel, v.ladder.plan, result.Refinements[level].N)
		m.fence = &inner
		layer, err := m.run(ctx)
		if err != nil {
			return 0, err
		}
		re, im := layer.atStart()
		if change = math.Hypot(re-real(raw[level]), im-imag(raw[level])); v.options.Allows(result.ErrorEstimate+change, result.Abs()) {
			break
		}
	}
	return change, nil
}

func (l *Layer) atStart() (re, im float64) {
	if len(l.Nodes) > 1 {
		return l.At(0)
	}
	if len(l.Im) > 0 {
		im = l.Im[0]
	}
	return l.Re[0], im
}

func refineLocal(tables []refine.Sequence, n int, local *Local, floor float64) *Local {
	for i, v := range [...]*float64{&local.Delta, &local.Gamma, &local.Theta} {
		if i < 2 || !math.IsNaN(*v) {
			tables[i].Add(n, *v)
			*v = tables[i].Best()
			size := max(floor, math.Abs(*v))
			local.ErrorEstimate = max(local.ErrorEstimate, tables[i].Estimate(1e-11*size)/size)
		}
	}
	return local
}
