package interval_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/corridor/corridor/internal/interval"
	"github.com/corridor/corridor/internal/numeric"
)

type bounds = interval.Bounds

type function struct {
	at    func(float64) float64
	bound func(bounds) bounds
}

func functions() map[string]function {
	all := map[string]function{
		"exp": {math.Exp, interval.Exp}, "log": {math.Log, interval.Log}, "sqrt": {math.Sqrt, interval.Sqrt},
		"abs": {math.Abs, interval.Abs}, "sign": {interval.Signum, interval.Sign}, "floor": {math.Floor, interval.Floor},
		"sin": {math.Sin, interval.Sin}, "cos": {math.Cos, interval.Cos}, "tan": {math.Tan, interval.Tan},
		"atan": {math.Atan, interval.Atan}, "sinh": {math.Sinh, interval.Sinh}, "cosh": {math.Cosh, interval.Cosh},
		"tanh": {math.Tanh, interval.Tanh}, "asinh": {math.Asinh, interval.Asinh}, "erf": {math.Erf, interval.Erf},
		"normcdf": {numeric.CDF, interval.NormCDF}, "gamma": {math.Gamma, interval.Gamma},
	}
	for _, p := range []float64{-3, -2, -0.5, 0, 0.4, 1, 2, 2.5, 3} {
		all[fmt.Sprint("power ", p)] = function{
			func(v float64) float64 { return math.Pow(v, p) },
			func(b bounds) bounds { return interval.Pow(b, interval.Constant(p)) },
		}
	}
	for name, op := range map[string]struct {
		at    func(a, b float64) float64
		bound func(a, b bounds) bounds
	}{
		"-":   {func(a, b float64) float64 { return a - b }, interval.Sub},
		"*":   {func(a, b float64) float64 { return a * b }, interval.Mul},
		"/":   {func(a, b float64) float64 { return a / b }, interval.Div},
		"^":   {math.Pow, interval.Pow},
		"min": {math.Min, interval.Min},
		"max": {math.Max, interval.Max},
	} {
		all["v "+name+" cos v"] = function{
			func(v float64) float64 { return op.at(v, math.Cos(v)) },
			func(b bounds) bounds { return op.bound(b, interval.Cos(b)) },
		}
	}
	return all
}

// By the mean value theorem, the slope of every chord is a value of the derivative.
func TestBoundsHoldValuesAndChords(t *testing.T) {
	holds := func(a interval.Interval, v, tol float64) bool {
		tol *= 1 + math.Abs(v)
		return math.IsNaN(v) || a.Lo-tol <= v && v <= a.Hi+tol
	}
	for name, f := range functions() {
		random := rand.New(rand.NewPCG(1, 2))
		for range 2000 {
			lo, width := 14*random.Float64()-7, math.Pow(10, 1-4*random.Float64())
			b := f.bound(interval.Variable(lo, lo+width))
			u, v := lo+0.49*width*random.Float64(), lo+width*(1-0.49*random.Float64())
			chord := (f.at(v) - f.at(u)) / (v - u)
			if !holds(b.Value, f.at(u), 1e-13) || !holds(b.Value, f.at(v), 1e-13) || !holds(b.Slope, chord, 1e-7) {
				t.Fatalf("%s on [%g, %g] has the bounds %+v", name, lo, lo+width, b)
			}
		}
	}
}

func ExampleLine_Changes() {
	sine := interval.Switch{
		At:      func(t, _ float64) float64 { return math.Sin(t) },
		Enclose: func(t, _ interval.Bounds) interval.Bounds { return interval.Sin(t) },
	}
	line := interval.Line{Moving: func(t float64) float64 { return t }, InT: true}
	changes, complete := line.Changes(&sine, []float64{1, 7})
	fmt.Printf("%.11f %v\n", changes, complete)
	// Output: [3.14159265359 6.28318530718] true
}
