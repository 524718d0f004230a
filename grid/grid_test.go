package grid_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/cases"
)

func sample(s *grid.Slice, f func(float64) float64) (values []float64, integral float64) {
	for j, y := range s.Nodes {
		values, integral = append(values, f(y)), integral+s.Weights[j]*f(y)
	}
	return values, integral
}

func TestRulesIntegrateAndInterpolateAcrossAKink(t *testing.T) {
	span, edges := grid.Span{Lo: -1, Hi: 2, Breaks: []float64{0.3}}, []float64{-1, 0.3, 2}
	f := func(y float64) float64 { return math.Exp(-math.Abs(y - 0.3)) }
	for name, c := range map[string]struct {
		lay func(*grid.Slice) error
		tol float64
	}{
		"Gauss":              {func(s *grid.Slice) error { return s.Gauss(span, 1, 12) }, 1e-14},
		"Lobatto":            {func(s *grid.Slice) error { return s.Elements(span, edges, 14) }, 1e-14},
		"segments":           {func(s *grid.Slice) error { return s.Segments(span, edges, []float64{50, 60}) }, 1e-4},
		"double-exponential": {func(s *grid.Slice) error { return s.DoubleExponential(span, 0.5, 0.15) }, 1e-12},
	} {
		var s grid.Slice
		if err := c.lay(&s); err != nil {
			t.Fatal(err)
		}
		values, integral := sample(&s, f)
		cases.Near(t, name, integral, 2-math.Exp(-1.3)-math.Exp(-1.7), c.tol)
		if name == "double-exponential" {
			continue
		}
		for _, y := range []float64{-1, 0.29, 0.31, 1.234} {
			cases.Near(t, name+" interpolant", s.Interpolate(values, y), f(y), 1e-12)
			cases.Near(t, name+" second derivative", s.Derivatives(values, y)[2], f(y), 1e-7)
		}
	}
}

func TestLimitComesBeforeAllocation(t *testing.T) {
	var s grid.Slice
	span := grid.Span{Hi: 1}
	for i, err := range []error{s.Uniform(span, 1e15), s.Uniform(span, math.NaN()), s.Gauss(span, 1e-15, 8), s.DoubleExponential(span, 1e-15, 0.1)} {
		if !errors.Is(err, corridor.ErrUnsupported) || cap(s.Nodes) > 0 {
			t.Errorf("rule %d gave %v with room for %d nodes", i, err, cap(s.Nodes))
		}
	}
}

func ExampleSlice_Uniform() {
	var s grid.Slice
	if err := s.Uniform(grid.Span{Lo: -1, Hi: 1}, 4); err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Nodes, s.Weights)
	// Output: [-1 -0.5 0 0.5 1] [0.25 0.5 0.5 0.5 0.25]
}
