package formula_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/corridor/corridor/internal/formula"
)

func TestEveryPairOfComparisonsChains(t *testing.T) {
	comparisons := map[string]func(a, b float64) bool{
		"<":  func(a, b float64) bool { return a < b },
		"<=": func(a, b float64) bool { return a <= b },
		">":  func(a, b float64) bool { return a > b },
		">=": func(a, b float64) bool { return a >= b },
		"==": func(a, b float64) bool { return a == b },
		"!=": func(a, b float64) bool { return a != b },
	}
	for first, firstHolds := range comparisons {
		for second, secondHolds := range comparisons {
			text := fmt.Sprintf("t %s x %s k", first, second)
			f, err := formula.Compile(text, scope)
			if err != nil {
				t.Fatal(err)
			}
			for time := 3.0; time <= 7; time++ {
				for x := 3.0; x <= 7; x++ {
					want := 0.0
					if firstHolds(time, x) && secondHolds(x, scope.Params["k"]) {
						want = 1
					}
					if got := f.At(time, x); got != want {
						t.Errorf("%s is %g at t = %g, x = %g; want %g", text, got, time, x, want)
					}
				}
			}
		}
	}
}

func TestChainsAndChoicesAsTyped(t *testing.T) {
	// Each formula is read at t = 2 and x = 3.
	for _, c := range []struct {
		text  string
		want  float64
		warns bool
	}{
		{"x == 3 == t + 1 == 3", 1, false},
		{"(x == 3) == 1", 1, false},
		{"(x > 1) == (t > 1)", 1, false},
		{"x == 3 && t != 3 && t <= 2", 1, false},
		{"−x == −3 != 1", 1, false},
		{"x > 1 == 1", 1, true},
		{"x > 2 == 1", 0, true},
		{"x>0?.5:1", 0.5, false},
		{"x<0?.5:t>.5?.25:.125", 0.25, false},
		{"x>0?.5%:1", 0.005, false},
		{"x>0?1.:2.", 1, false},
	} {
		var warnings []string
		listening := scope
		listening.Warn = func(warning string) { warnings = append(warnings, warning) }
		f, err := formula.Compile(c.text, listening)
		if got := f.At(2, 3); err != nil || got != c.want {
			t.Errorf("%s = %g, %v; want %g", c.text, got, err, c.want)
		}
		if strings.Contains(fmt.Sprint(warnings), "put brackets") != c.warns {
			t.Errorf("%s gave the warnings %q", c.text, warnings)
		}
	}
}
