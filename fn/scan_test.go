package fn_test

import (
	"math"
	"slices"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/numeric"
)

func compiled(t *testing.T, text string) fn.Func {
	t.Helper()
	f, err := formula.Compile(text, formula.Scope{Time: "t", State: true})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func identity(y float64) float64 { return y }

func logPrice(y float64) float64 { return 100 * math.Exp(y) }

func within(got, want []float64, tol float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tol*max(1, math.Abs(b)) })
}

func TestEverySwitchInTimeIsFound(t *testing.T) {
	pulses := func(perYear, years, halfWidth float64) (times []float64) {
		for k := 0.0; k < perYear*years; k++ {
			times = append(times, (k+halfWidth)/perYear, (k+1-halfWidth)/perYear)
		}
		return times
	}
	for _, c := range []struct {
		text    string
		horizon float64
		want    []float64
	}{
		{"cos(2*pi*50*t)>0.9 ? 0.3 : 0.1", 1, pulses(50, 1, math.Acos(0.9)/(2*math.Pi))},
		{"cos(2*pi*365*t)>0.5 ? 0.3 : 0.1", 10, pulses(365, 10, 1.0/6)},
		{"365*t - floor(365*t) < 0.5", 5, numeric.Even(0, 5, 3650)[1:3650]},
		{"floor(12*t)", 2, numeric.Even(0, 2, 24)[1:24]},
		{"floor(12*t) >= 3", 1, []float64{0.25}},
		{"0.3 < t < 0.3 + 1e-9", 1, []float64{0.3, 0.3 + 1e-9}},
		{"(t - 0.3)^2 < 1e-18", 1, []float64{0.3 - 1e-9, 0.3, 0.3 + 1e-9}},
		{"exp(-((t - 0.3)/1e-7)^2) > exp(-1)", 1, []float64{0.3 - 1e-7, 0.3, 0.3 + 1e-7}},
		{"sign(sin(10*t))", 1, []float64{0.1 * math.Pi, 0.2 * math.Pi, 0.3 * math.Pi}},
		{"max(exp(t), 2) > exp(t)", 1, []float64{math.Ln2}},
		{"t*t - t + 0.25 >= -1e-12", 1, nil},
		{"(1 - exp(-t))/t", 1, nil},
	} {
		shape := compiled(t, c.text).ScanT(nil, 0, c.horizon)
		if shape.Irregular || !within(shape.Breaks, c.want, 1e-14) {
			t.Errorf("%s has %d breaks, want %d; irregular: %v", c.text, len(shape.Breaks), len(c.want), shape.Irregular)
		}
	}
	for _, text := range []string{"sin(1e9*t) > 0", "floor(1e12*t)", "sin(1/(t - 0.5)) > 0"} {
		if !compiled(t, text).ScanT(nil, 0, 1).Irregular {
			t.Errorf("%s passed as regular", text)
		}
	}
}

func TestNarrowBumpsAreResolved(t *testing.T) {
	for _, text := range []string{
		"exp(-((t - 0.37)/1e-5)^2)", "(t > 0.8) + exp(-(t - 0.37)*(t - 0.37)*1e10)", "1 + exp(1e9*(cos(t - 0.37) - 1))",
		"1 + 1/cosh(1e5*(t - 0.37))", "1/(1 + exp(1e6*(0.37 - t))) - 1/(1 + exp(1e6*(0.37001 - t)))",
	} {
		shape := compiled(t, text).ScanT(nil, 0, 1)
		if shape.Irregular || !slices.ContainsFunc(shape.Knots, func(t float64) bool { return math.Abs(t-0.37) < 5e-5 }) {
			t.Errorf("%s has the shape %+v", text, shape)
		}
	}
}

func TestScansAreFreeOfScale(t *testing.T) {
	for _, c := range []struct {
		text   string
		x      func(float64) float64
		reach  float64
		breaks []float64
		knots  int
	}{
		{"call(120)", logPrice, 3, []float64{math.Log(1.2)}, 30},
		{"call(120)", logPrice, 300, []float64{math.Log(1.2)}, 250},
		{"call(1e80)", logPrice, 300, []float64{math.Log(1e78)}, 250},
		{"put(80) + x", logPrice, 300, []float64{math.Log(0.8)}, 250},
		{"call(100 + 1e-5)", func(y float64) float64 { return logPrice(1e-7 * y) }, 8, []float64{1e7 * math.Log1p(1e-7)}, 30},
		{"exp(-x^2)", identity, 30, nil, 24},
		{"exp(-(x - 20)^2)", identity, 30, nil, 24},
		{"log(1 + exp(x - 10))", identity, 40, nil, 24},
		{"1 - normcdf(x)", identity, 30, nil, 24},
		{"exp(x) - 1 - x", identity, 1, nil, 4},
	} {
		for _, hinted := range []bool{true, false} {
			var first fn.Shape
			// Powers of two, near 1e-30 and 1e30, change no rounding.
			for i, scale := range []string{"1", "2^-100", "2^100"} {
				f := compiled(t, scale+"*("+c.text+")")
				if !hinted {
					f = fn.OfTX(f.At)
				}
				shape := f.ScanX(0, c.x, -c.reach, c.reach)
				if i == 0 {
					first = shape
				}
				if shape.Irregular || !within(shape.Breaks, c.breaks, 1e-6) ||
					len(shape.Knots) > c.knots || !within(shape.Knots, first.Knots, 0) {
					t.Errorf("%s*(%s), hinted %v, has the breaks %v and %d knots", scale, c.text, hinted, shape.Breaks, len(shape.Knots))
				}
			}
		}
	}
}

func TestSwitchesOverVastRanges(t *testing.T) {
	bounded := func(y float64) float64 { return 100 * math.Atanh(y) }
	for _, c := range []struct {
		text  string
		x     func(float64) float64
		reach float64
		want  []float64
	}{
		{"exp(x)*(90 < x < 110)", identity, 1e300, []float64{-1, 90, 110}},
		{"call(90)/(x - 110)", identity, math.Inf(1), []float64{90, 110}},
		{"x^2*call(1e200)", func(y float64) float64 { return 1 + math.Exp(y) }, 1e4, []float64{200 * math.Ln10}},
		{"sqrt(x) > 3", identity, 1e6, []float64{0, 9}},
		{"put(50)", func(y float64) float64 { return -y }, 1e3, []float64{-50}},
		{"put(50)", bounded, 1e3, []float64{math.Tanh(0.5)}},
		{"gamma(x)", identity, 2.5, []float64{-2, -1, 0}},
		{"tan(x)", identity, 2, []float64{-math.Pi / 2, math.Pi / 2}},
	} {
		if got := compiled(t, c.text).Switches(0, c.x, -c.reach, c.reach); !within(got, c.want, 1e-14) {
			t.Errorf("%s switches at %v, want %v", c.text, got, c.want)
		}
	}
}

func TestAMonotoneSwitchIsCheap(t *testing.T) {
	for _, f := range []fn.Func{fn.Call(110), compiled(t, "call(110)")} {
		calls := 0
		f.ScanX(0, func(y float64) float64 { calls++; return logPrice(y / 5) }, -7, 7)
		if calls > 100 {
			t.Errorf("a call took %d evaluations", calls)
		}
	}
}

func TestKnotsShrinkTowardASingularity(t *testing.T) {
	shape := compiled(t, "t^(-0.8)").ScanT(nil, 0, 2)
	if !shape.Unbounded || shape.Irregular || len(shape.Breaks) > 0 ||
		math.Pow(shape.Knots[0]/2, 0.2) > 1e-14 || len(shape.Knots) > 150 {
		t.Errorf("got %+v", shape)
	}
	for _, text := range []string{"sqrt(t)", "t^0.25", "1 - t^0.01", "sin(t)/t", "t < 0.5 ? inf : 1"} {
		if shape := compiled(t, text).ScanT(nil, 0, 1); shape.Unbounded || shape.Irregular || len(shape.Knots) > 55 {
			t.Errorf("%s has the shape %+v", text, shape)
		}
	}
}
