package fn_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
)

func TestBreaksAreFoundWithoutHints(t *testing.T) {
	cases.Property(t, func(t *rapid.T) {
		kink, jump := rapid.Float64Range(0.05, 0.45).Draw(t, "kink"), rapid.Float64Range(0.55, 0.95).Draw(t, "jump")
		f := fn.OfT(func(s float64) float64 {
			if s > jump {
				return math.Sin(5*s) + math.Abs(s-kink) + 0.01
			}
			return math.Sin(5*s) + math.Abs(s-kink)
		})
		// A kink misplaced by δ costs an integral δ².
		shape := f.ScanT(nil, 0, 1)
		if shape.Irregular || !slices.EqualFunc(shape.Breaks, []float64{kink, jump}, func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }) {
			t.Errorf("got %+v", shape)
		}
	})
}

func TestSmoothAndHopelessFunctions(t *testing.T) {
	if shape := fn.OfT(func(t float64) float64 { return math.Tanh(200 * (t - 0.3)) }).ScanT(nil, 0, 1); len(shape.Breaks) > 0 || len(shape.Knots) == 0 {
		t.Errorf("a steep but smooth function has the shape %+v", shape)
	}
	if shape := fn.OfT(func(t float64) float64 { return math.Sin(1e9 * t) }).ScanT(nil, 0, 1); !shape.Irregular {
		t.Error("noise passed as regular")
	}
}

func TestDerivedFunctionsKeepTheirHints(t *testing.T) {
	blip := fn.OfT(func(t float64) float64 { return max(0, 1e-7-math.Abs(t-0.7)) }).WithCorners(0.7)
	later := blip.Plus(2).Later(0.5)
	cases.Near(t, "the value", later.At(0.2, 0), 2+1e-7, 1e-15)
	if breaks := later.ScanT(nil, 0, 0.5).Breaks; !slices.ContainsFunc(breaks, func(t float64) bool { return math.Abs(t-0.2) < 1e-15 }) {
		t.Errorf("the breaks are %v", breaks)
	}
	if unset := (fn.Func{}); unset.IsSet() || !unset.IsZero() || unset.Or(3).At(0, 0) != 3 || fn.Const(0).Or(3).At(0, 0) != 0 {
		t.Error("an unset function is not told apart from 0")
	}
}

func ExampleFunc_ScanX() {
	spread := fn.OfX(func(x float64) float64 { return min(max(x-90, 0), 20) })
	fmt.Printf("%.6f\n", spread.ScanX(0, func(x float64) float64 { return x }, 50, 200).Breaks)
	// Output: [90.000000 110.000000]
}
