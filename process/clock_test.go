package process_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/process"
)

func compiled(t *testing.T, text string) fn.Func {
	t.Helper()
	f, err := formula.Compile(text, formula.Scope{Time: "t", State: true})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// withAndWithoutHints returns a formula, and the same function as a bare closure.
func withAndWithoutHints(t *testing.T, text string) [2]fn.Func {
	f := compiled(t, text)
	if f.ReadsX() {
		return [2]fn.Func{f, fn.OfTX(f.At)}
	}
	return [2]fn.Func{f, fn.OfT(func(t float64) float64 { return f.At(t, 0) })}
}

func TestClockOfAPower(t *testing.T) {
	for _, p := range []float64{-0.45, -0.4, -0.1, -0.01, 0} {
		u := newUnit(t, process.GBM{Vol: fn.OfT(func(t float64) float64 { return 0.2 * math.Pow(t, p) })}, 100)
		cases.Near(t, "the scale", math.Log(u.FromUnit(0, 1)/100), 0.2/math.Sqrt(1+2*p), 1e-13)
		if share := math.Pow(private.Of(u).Onset(), 1+2*p); share > 1e-14 || (share == 0) != (p == 0) {
			t.Errorf("for the power %g, a share %g of the variance comes before the onset", p, share)
		}
		for _, s := range []float64{1e-6, 1e-3, 0.3, 0.999} {
			time := math.Pow(s, 1/(1+2*p))
			cases.Near(t, "the clock", u.Clock(time), s, 1e-13*s+1e-14)
			cases.Near(t, "its inverse", u.Time(u.Clock(time))/time, 1, 1e-12)
		}
	}
}

func TestEarlyTimesKeepTheirDigits(t *testing.T) {
	u := newUnit(t, process.Brownian{Vol: fn.OfT(math.Exp)}, 0)
	for _, time := range []float64{1e-200, 1e-20, 1e-8} {
		s := math.Expm1(2*time) / math.Expm1(2)
		cases.Near(t, "the clock", u.Clock(time)/s, 1, 1e-13)
		cases.Near(t, "its inverse", u.Time(s)/time, 1, 1e-13)
	}
}

func TestIntegralsOfRoughCoefficients(t *testing.T) {
	for text, want := range map[string]float64{
		"0.2*t^(-0.8)":                    1,
		"t^(-0.5)":                        2,
		"log(t)":                          -1,
		"sqrt(t)":                         2.0 / 3,
		"t^0.25":                          0.8,
		"1/sqrt(t) - 2":                   0,
		"5 + 1e-6*t^(-0.9)":               5 + 1e-5,
		"t^(-0.5)*(t < 1e-4)":             0.02,
		"t^(-0.5)*(t < 0.25 ? 1 : 2)":     3,
		"log(abs(t - 0.5))":               -1 - math.Ln2,
		"sqrt(1 - t)":                     2.0 / 3,
		"exp(-25*t)*sqrt(t)*(0.5/t - 25)": math.Exp(-25),
		"floor(12*t)":                     5.5,
		"cos(2*pi*50*t) > 0.9":            math.Acos(0.9) / math.Pi,
	} {
		for _, f := range withAndWithoutHints(t, text) {
			u, err := process.NewUnit(process.Brownian{Drift: f}, 0, 1)
			if err != nil {
				t.Errorf("%s: %v", text, err)
				continue
			}
			cases.Near(t, "the mean of "+text, u.Mean(1), want, 2e-13)
			cases.Near(t, "the log discount of "+text, u.LogDiscounter(f)(1), -want, 2e-13)
			if u.Err() != nil {
				t.Errorf("%s: %v", text, u.Err())
			}
		}
	}
}

func TestWhatCannotBeIntegratedIsRefused(t *testing.T) {
	for text, want := range map[string]error{
		"1/t": fault.ErrInvalid, "t^(-1.5)": fault.ErrInvalid, "t^(-4)": fault.ErrInvalid, "exp(1/t)": fault.ErrInvalid,
		"1/(t - 0.5)": fault.ErrInvalid, "1/(1 - t)": fault.ErrInvalid, "1/(t - 0.3)^2": fault.ErrInvalid,
		"t^(-0.99)": fault.ErrUnsupported, "abs(t - 0.5)^(-0.5)": fault.ErrUnsupported, "(1 - t)^(-0.5)": fault.ErrUnsupported,
	} {
		for _, f := range withAndWithoutHints(t, text) {
			_, err := process.NewUnit(process.GBM{Vol: fn.Const(1), Dividend: f}, 1, 1)
			if !errors.Is(err, want) || !strings.HasPrefix(err.Error(), "dividend") {
				t.Errorf("the dividend %s gives %v, want %v", text, err, want)
			}
			u := newUnit(t, process.Brownian{}, 0)
			if u.Discounter(f); !errors.Is(u.Err(), want) {
				t.Errorf("the potential %s gives %v, want %v", text, u.Err(), want)
			}
		}
	}
	for _, m := range []process.Model{
		process.Brownian{Vol: compiled(t, "t^(-0.5)")},
		process.Diffusion{Drift: compiled(t, "x/t")},
		process.Diffusion{Drift: compiled(t, "x/(t - 0.5)")},
	} {
		if _, err := process.NewUnit(m, 0, 1); !errors.Is(err, fault.ErrInvalid) {
			t.Errorf("got %v", err)
		}
	}
}

func TestBreaksHiddenAtTheStart(t *testing.T) {
	u := newUnit(t, process.GBM{Vol: fn.Const(0.3)}, 100)
	for text, want := range map[string][]float64{
		"x*(0.2-(t<0.5 ? 0.1 : 0.05)*tanh(2*log(x/100)))": {0.5},
		"10*(0.5<t<0.502)*(x - 100)":                      {0.5, 0.502},
		"(x>200)*(t>0.5)":                                 {0.5},
		"(x - 100)*(t - 0.25) > 0":                        {0.25},
		"sqrt(110 - x)*(x - 100)*abs(t - 0.4)":            {0.4},
		"x > 101 + 200*t":                                 nil,
	} {
		for _, f := range withAndWithoutHints(t, text) {
			shape := private.Of(u).ScanTime(f, 0, 1)
			near := func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }
			if shape.Irregular || !slices.EqualFunc(shape.Breaks, want, near) || want == nil && len(shape.Knots) > 0 {
				t.Errorf("%s has the shape %+v", text, shape)
			}
		}
	}
	if breaks := private.Of(u).ScanTime(compiled(t, "(x>1e9)*(t>0.5)"), 0, 1).Breaks; !slices.Equal(breaks, []float64{0.5}) {
		t.Errorf("a step far from the start gives the breaks %v", breaks)
	}
	for _, f := range withAndWithoutHints(t, "(x - 100)*exp(-((t - 0.37)/1e-3)^2) + (t > 0.8)") {
		inPulse := func(t float64) bool { return math.Abs(t-0.37) < 2e-3 }
		if shape := private.Of(u).ScanTime(f, 0, 1); !slices.ContainsFunc(shape.Knots, inPulse) || len(shape.Breaks) != 1 {
			t.Errorf("a smooth pulse has the shape %+v", shape)
		}
	}
}
