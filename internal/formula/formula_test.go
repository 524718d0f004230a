package formula_test

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/corridor/corridor/internal/formula"
)

var scope = formula.Scope{Time: "t", State: true, Params: map[string]float64{"k": 5}}

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{
		"-x^2": -9, "2^3^2": 512, "2^-1": 0.5, "1/2": 0.5, "7 - 2 - 1": 4, "k*t + x": 13, "(x > 2) + (x >= 3) + (x < 3) + (x == 3) + (x != 3)": 3,
		"t < 1 ? 10 : t < 3 ? 20 : 30": 20, "call(1) + put(k)": 4, "min(x, t, 7) * max(x, t)": 6, "abs(-x)": 3, "sqrt(x*x)": 3,
		"exp(log(x))": 3, "sin(pi/2) + cos(0) + tan(pi/4)": 3, "tanh(0) + erf(0) + normcdf(0)": 0.5, "1e-2*x": 0.03,
		"10% * x": 0.3, "−x × 2": -6, "x > 0 ? 1 : log(-1)": 1, "9223372036854775807 * 2": 1 << 64, "1 < t < x": 1, "010": 10,
		"!(x > 5)*x": 3, "not (x > 5)*x": 3, "!x*0": 0, "!0/2": 0.5, "!!x": 1, "2*!0*x": 6, "-!0": -1, "!0^0": 0, "+x != 3": 0,
		"−1 × !0 * x": -3, "x > 1 && !(t > 5)*2 == 2": 1, "max(0, !0*x)": 3,
		"cosh(x)^2 - sinh(x)^2 > 1 - 1e-12": 1, "sinh(ln(2))": 0.75, "cosh(ln(2))": 1.25, "exp(asinh(0.75))": 2, "4*atan(1) - pi": 0,
		"pow(x, t)": 9, "floor(-x/2)": -2, "sign(-x) + 2*sign(0) + 4*sign(t)": 3, "gamma(x + 1)": 6, "gamma(0.5)^2 - pi": 0,
	} {
		f, err := formula.Compile(text, scope)
		if got := f.At(2, 3); err != nil || !(math.Abs(got-want) <= 1e-14) {
			t.Errorf("%s = %g, %v; want %g", text, got, err, want)
		}
	}
}

func TestNaNIsNeverSwallowed(t *testing.T) {
	for _, text := range []string{"max(log(-x), 0)", "min(0, log(-x))", "log(-x) > 0", "log(-x) ? 1 : 0", "call(log(-x))", "sign(log(-x))", "!log(-x)"} {
		if f, err := formula.Compile(text, scope); err != nil || !math.IsNaN(f.At(2, 3)) {
			t.Errorf("%s = %g, %v", text, f.At(2, 3), err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, text := range []string{"", "x +", "2x", "y", "T", "tau", "exp()", "exp(1, 2)", "min(1)", `"text"`, "[1, 2]", "x.y", "1..3", "len(x)",
		"x % 2", "pow(2)", "x !", "x ! 2", "x not 2", "let a = 1; a", strings.Repeat("x+", formula.MaxLength) + "x"} {
		if _, err := formula.Compile(text, scope); err == nil {
			t.Errorf("%.20q was accepted", text)
		}
	}
}

func TestKinksAndJumpsAreFound(t *testing.T) {
	for text, want := range map[string][]float64{
		"exp(x)":                     nil,
		"call(1) - put(-2)":          {-2, 1},
		"abs(abs(x) - 1)":            {-1, 0, 1},
		"x*x < 2 ? 1 : 0":            {-math.Sqrt2, math.Sqrt2},
		"(x > 1)*(x < 1.000001)":     {1, 1.000001},
		"abs(x - 0.123) < 1e-5":      {0.12299, 0.123, 0.12301},
		"(x - 0.5)/floor(x/5) > 1":   {-0.5, 0.5},
		"min(exp(x), 2) + max(x, x)": {math.Ln2},
	} {
		f, _ := formula.Compile(text, scope)
		got := f.ScanX(0, func(y float64) float64 { return y }, -4, 4).Breaks
		// A switch inside a flat stretch need not be reported.
		same := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }
		if !slices.EqualFunc(got, want, same) && !(len(want) == 3 && want[1] == 0.123 && slices.EqualFunc(got, []float64{want[0], want[2]}, same)) {
			t.Errorf("%s breaks at %v, want %v", text, got, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	for _, text := range []string{"-x^2 + k*t", "x > 1 ? call(2) : min(t, 3%)", "abs(sin(1/x))", "1 < x <= 2 && !(t == 0)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		f, err := formula.Compile(text, scope)
		if err != nil {
			return
		}
		differ := func(a, b float64) bool { return a != b && !(math.IsNaN(a) && math.IsNaN(b)) }
		if v := f.At(0.5, 1.5); !f.ReadsT() && differ(v, f.At(2, 1.5)) || !f.ReadsX() && differ(v, f.At(0.5, -3)) {
			t.Error("it depends on a variable that it does not claim to read")
		}
		if breaks := f.ScanX(0.5, func(y float64) float64 { return y }, -2, 2).Breaks; !slices.IsSorted(breaks) {
			t.Errorf("the breaks are out of order: %v", breaks)
		}
	})
}

func ExampleCompile() {
	f, err := formula.Compile("call(k) * exp(-t)", formula.Scope{Time: "t", State: true, Params: map[string]float64{"k": 100}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(f.At(0, 104))
	// Output: 4
}

func TestNestedChainsTakeLinearWork(t *testing.T) {
	// At twice the work for each level, this depth would never end.
	f, err := formula.Compile(strings.Repeat("(0<", 400)+"x"+strings.Repeat("<2)", 400), formula.Scope{State: true})
	if err != nil || f.At(0, 1) != 1 || f.At(0, 3) != 0 || f.At(0, -1) != 0 {
		t.Fatal(err)
	}
	for text, want := range map[string]float64{"(1<2<x)*(3<2<x)": 0, "0<x<=5<6>1": 1, "0<x<4<6": 0, "0<1 && 2<x<9": 1, "(0<x<9)*(0<x<9)": 1} {
		if f, err := formula.Compile(text, formula.Scope{State: true}); err != nil || f.At(0, 5) != want {
			t.Errorf("%s at 5 is %g, %v", text, f.At(0, 5), err)
		}
	}
}
