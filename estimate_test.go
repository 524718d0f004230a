package corridor_test

import (
	"errors"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/spectral"
)

// scripted is a kernel whose value at level n is given.
type scripted struct {
	values []float64
	n      int
}

func (scripted) Name() string { return "scripted" }

func (s scripted) Plan(*kernel.Equation) (plan kernel.Plan, _ error) {
	for i := range s.values {
		plan.Levels = append(plan.Levels, i+1)
	}
	plan.Gain = 30
	return plan, nil
}

func (s scripted) Stepper(_ *kernel.Equation, n int) kernel.Stepper { return scripted{s.values, n} }
func (scripted) Fit(s *grid.Slice, span grid.Span) error            { return s.Uniform(span, 4) }

func (s scripted) Step(to, _ *kernel.Layer, _ *kernel.Leg) error {
	for j := range to.Re {
		to.Re[j] = s.values[s.n-1]
	}
	return nil
}

func TestASolveIsNotFooledByItsFirstLevels(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		limit  float64
	}{
		// The changes are within the tolerance, but they add up to more.
		"slow convergence": {[]float64{1 + 4.6e-6, 1 + 3.68e-6, 1 + 2.944e-6, 1 + 2.355e-6}, 1},
		// A small value that is only beginning to show.
		"no digit yet": {[]float64{0, 9e-7, 1.3e-6, 3e-6, 3.01e-6, 3.01e-6}, 3.01e-6},
	} {
		r, err := corridor.Solve(t.Context(), belowOne(), corridor.Marching(scripted{values: c.values}), corridor.Options{Tol: 1e-6})
		if !errors.Is(err, corridor.ErrTolerance) {
			cases.Near(t, name, r.Value, c.limit, 1e-6)
		}
	}
}

// A payoff that is huge on a sliver just beyond the first cut slips between the samples of the
// survey. The cuts then move out over it.
func TestTheSolveVerifiesItsCuts(t *testing.T) {
	skipIfShort(t)
	const from, to, height = 6.35, 6.65, 1e9
	p := cases.Parse(t, `{"model": "diffusion", "start": 0, "horizon": 1, "drift": "1e-300*x"}`)
	p.Payoff = fn.OfX(func(x float64) float64 {
		if x > from && x < to {
			return height
		}
		return 1
	})
	c := cases.Case{ID: "sliver", Value: 1 + (height-1)*(cdf(-from)-cdf(-to))}
	c.Judge(t, cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Tol: 1e-6}), 1e-6)

	// A kernel that extrapolates keeps its cuts, and tests them by dropping the paths that come close.
	p.Payoff = fn.OfX(func(x float64) float64 {
		if x > 6.02 && x < 6.3 {
			return height
		}
		return 1
	})
	if r, err := corridor.Solve(t.Context(), p, markovchain.Scheme{}, corridor.Options{Tol: 1e-6}); !errors.Is(err, corridor.ErrTolerance) {
		c.Value = 1 + (height-1)*(cdf(-6.02)-cdf(-6.3))
		c.Judge(t, r, 1e-6)
	}
}
