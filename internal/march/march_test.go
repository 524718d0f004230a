package march

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// exact takes one normal step a leg, by quadrature. With loads, it keeps its own grids.
type exact struct{ loads bool }

func (exact) Name() string { return "exact" }

func (exact) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	return kernel.Plan{Levels: []int{1, 2}}, eq.Require(kernel.Dates)
}

func (e exact) Stepper(eq *kernel.Equation, _ int) kernel.Stepper {
	if e.loads {
		return loader{e, eq}
	}
	return e
}

func (exact) Fit(s *grid.Slice, span grid.Span) error { return s.Gauss(span, 0.5, 12) }

func (exact) Step(to, from *kernel.Layer, _ *kernel.Leg) error {
	for i, x := range to.Nodes {
		to.Re[i] = 0
		for j, y := range from.Nodes {
			to.Re[i] += from.Weights[j] * from.Re[j] * numeric.Gaussian(y-x, from.Time-to.Time)
		}
	}
	return nil
}

type loader struct {
	exact
	eq *kernel.Equation
}

func (l loader) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	span := leg.Span(leg.T1)
	span.Breaks = data.Breaks
	err := l.Fit(&to.Slice, span)
	to.Allocate(l.eq)
	for j, y := range to.Nodes {
		to.Re[j], _ = data.At(y)
	}
	return err
}

// walk is a Brownian motion that is stopped if it is above the level at t = 1/2.
func walk(payoff fn.Func, level float64) (*equation.Reduced, error) {
	return equation.Reduce(equation.Problem{Model: process.Brownian{}, Horizon: 1, To: 1, Payoff: payoff,
		Upper: fn.Const(level), Dates: []float64{0.5}})
}

func ExampleValuation() {
	r, _ := walk(fn.Const(1), 0)
	v, _ := NewValuation(exact{}, r, Goal{Tol: 1e-8})
	result, _ := v.Solve(context.Background())
	fmt.Printf("%.7f\n", result.Value)
	// Output: 0.5000000
}

func TestEveryKindOfStepperGetsEveryKindOfEvent(t *testing.T) {
	times := func(factor float64) func(dst, ys []float64) []float64 {
		return func(dst, ys []float64) []float64 {
			for _, y := range ys {
				dst = append(dst, factor*y)
			}
			return dst
		}
	}
	move := func(e *equation.Event) { e.Move, e.Back = times(0.5), times(2) }
	coupon := func(e *equation.Event) {
		e.Worth = func(y, re, im float64) (float64, float64) { return re + 3*y*y, im }
	}
	// The payoff is x². At t = 1/2 the mean of y² is 1/2, and the rest of the way adds 1/2.
	for name, c := range map[string]struct {
		level  float64
		change func(*equation.Event)
		want   float64
	}{
		"a gate":            {0, func(*equation.Event) {}, 0.5},
		"a move":            {math.Inf(1), move, 0.125 + 0.5},
		"a coupon":          {math.Inf(1), coupon, 1 + 1.5},
		"all three of them": {0, func(e *equation.Event) { move(e); coupon(e) }, (0.125+0.5)/2 + 1.5},
	} {
		for _, method := range []exact{{loads: false}, {loads: true}} {
			r, err := walk(fn.OfX(func(x float64) float64 { return x * x }), c.level)
			if err != nil {
				t.Fatal(err)
			}
			// A surface's legs are not trimmed to the gate, which a move would carry paths past.
			eq, err := r.Equation(aimAt(Goal{}, 1, 0), equation.ForSurface)
			if err != nil {
				t.Fatal(err)
			}
			c.change(&eq.Legs[0].Event)
			layer, err := newMarch(eq, method, kernel.Plan{}, 1).run(t.Context())
			if got, _ := eq.AtStart(layer); err != nil || math.Abs(got-c.want) > 1e-9 {
				t.Errorf("%s, %+v: got %v (%v), want %v", name, method, got, err, c.want)
			}
		}
	}
}

func TestASurfaceHidesThePointsWhereItsTwoMarchesDiffer(t *testing.T) {
	surface := func(payoff fn.Func) *Surface {
		r, _ := walk(payoff, math.Inf(1))
		s, err := NewSurfacing(exact{}, r, Goal{N: 1})
		if err != nil {
			t.Fatal(err)
		}
		kept, err := s.Solve(t.Context(), Result{})
		if err != nil {
			t.Fatal(err)
		}
		return kept
	}
	// From t = 1/2, the call is worth 0.28 at its strike, and 1e-18 six units below.
	s := surface(fn.Const(1))
	s.coarse, s.ErrorEstimate = surface(fn.Call(3).Plus(1)).fine, 1e-6
	if near, far := s.At(0.5, 3), s.At(0.5, -3); !math.IsNaN(near) || !(math.Abs(far-1) < 1e-6) {
		t.Errorf("got %g where they differ and %g where they agree", near, far)
	}
}
