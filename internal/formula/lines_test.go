package formula_test

import (
	"math"
	"slices"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/formula"
)

func linesOf(t *testing.T, text string) ([]fn.Line, bool) {
	t.Helper()
	f, err := formula.Compile(text, formula.Scope{Time: "t", State: true})
	if err != nil {
		t.Fatal(err)
	}
	return f.Lines(2)
}

func TestStraightFormulasGiveTheirLines(t *testing.T) {
	inf := math.Inf(1)
	// Each line is its upper end, its level and its slope.
	for text, want := range map[string][][3]float64{
		"3":                      {{inf, 3, 0}},
		"call(100)":              {{100, 0, 0}, {inf, -100, 1}},
		"put(1e30)":              {{1e30, 1e30, -1}, {inf, 0, 0}},
		"max(x, 0) + 1e-30":      {{0, 1e-30, 0}, {inf, 1e-30, 1}},
		"min(call(1), 4)/2":      {{1, 0, 0}, {5, -0.5, 0.5}, {inf, 2, 0}},
		"t^2*x - abs(x - t)":     {{2, -2, 5}, {inf, 2, 3}},
		"(1 < x < 3)*x":          {{1, 0, 0}, {3, 0, 1}, {inf, 0, 0}},
		"x > 8 ? exp(x > 9) : 0": {{8, 0, 0}, {9, 1, 0}, {inf, math.E, 0}},
		"1000*put(-2)":           {{-2, -2000, -1000}, {inf, 0, 0}},
	} {
		got, ok := linesOf(t, text)
		near := func(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-15*math.Abs(b) }
		if !ok || !slices.EqualFunc(got, want, func(l fn.Line, w [3]float64) bool {
			return near(l.Hi, w[0]) && near(l.Level, w[1]) && near(l.Slope, w[2])
		}) {
			t.Errorf("%s has the lines %v (%v), want %v", text, got, ok, want)
		}
	}
}

func TestOtherFormulasGiveNone(t *testing.T) {
	for _, text := range []string{"x*x", "x^1.5", "1/x", "floor(x)", "x*x < 4", "call(1)*x", "exp(x) > 2 ? 1 : 0", "x/(x > 0)", "0*sqrt(x)", "x ? 1 : 0"} {
		if got, ok := linesOf(t, text); ok {
			t.Errorf("%s has the lines %v", text, got)
		}
	}
}
