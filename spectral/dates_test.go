package spectral_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/spectral"
)

func businessDays(days int) string {
	var dates []string
	for day := 1; day <= days; day++ {
		if day%7 < 5 {
			dates = append(dates, fmt.Sprint(float64(day)/float64(days)))
		}
	}
	return "[" + strings.Join(dates, ",") + "]"
}

// A lognormal price written as a diffusion has a drift in y for all that the kernel knows. As gbm, the chain's steps are exact.
func TestRepeatedDatesMatchExactSteps(t *testing.T) {
	for name, keys := range map[string]string{
		"daily":         `"lower": 85, "monitoring": 252`,
		"a power":       `"lower": 85, "upper": 140, "monitoring": 1500`,
		"rebates":       `"lower": 85, "upper": 130, "rebate_lower": "2 + t", "rebate_upper": -1, "monitoring": 300`,
		"business days": `"upper": 125, "monitoring": ` + businessDays(200),
		"a window":      `"lower": 95, "monitoring": 120, "window": [0.3, 0.8]`,
		"from outside":  `"lower": 101, "monitoring": 60`,
		"a knock-in":    `"lower": 90, "monitoring": 100, "knock": "in", "rebate": 1`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const shared = `"start": 100, "horizon": 1, "payoff": "call(100)", "potential": 0.02, `
			exact := cases.Parse(t, `{"model": "gbm", "vol": 0.25, "dividend": -0.03, `+shared+keys+"}")
			c := cases.Case{ID: name, Value: cases.Solve(t, exact, markovchain.Scheme{}, corridor.Options{Tol: 1e-11}).Value, Uncertainty: 2e-10}
			p := cases.Parse(t, `{"model": "diffusion", "vol": "0.25*x", "drift": "0.03*x", `+shared+keys+"}")
			c.Judge(t, cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Tol: 1e-9}), 1e-9)
		})
	}
}

// A symmetric walk stays on one side for n steps with chance C(2n, n)/4ⁿ (Sparre Andersen 1953). A potential that
// is the same everywhere, however it is written, only turns the phase.
func TestAWalkOnManyDates(t *testing.T) {
	for _, n := range []int{40, 20_000} {
		chance := 1.0
		for k := 1.0; k <= float64(n); k++ {
			chance *= 1 - 0.5/k
		}
		for keys, phase := range map[string]float64{"": 0, `, "potential_imag": "0.7 + 0*x"`: 0.7} {
			if n > 40 && phase != 0 {
				continue
			}
			p := cases.Parse(t, fmt.Sprintf(`{"model": "brownian", "start": 0, "horizon": 1, "lower": 0, "monitoring": %d%s}`, n, keys))
			c := cases.Case{ID: fmt.Sprint(n, keys), Value: chance * math.Cos(phase), Imag: -chance * math.Sin(phase), Uncertainty: 1e-14}
			c.Judge(t, cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Tol: 1e-10}), 1e-10)
		}
	}
}

// Paths that stick at 0 are paid too, so a claim that pays 1 whatever happens is worth 1, and a
// barrier that is next to never reached leaves Feller's chance of absorption.
func TestDatesBesideAnAbsorbingEdge(t *testing.T) {
	const model = `{"model": "diffusion", "start": 1, "horizon": 1, "vol": "sqrt(x)", "monitoring": 100, `
	for keys, want := range map[string]float64{`"upper": 1.5, "rebate": 1}`: 1, `"upper": 14, "payoff": "exp(-x)"}`: math.Exp(-1 / 1.5)} {
		c := cases.Case{ID: keys, Value: want, Uncertainty: 1e-9}
		c.Judge(t, cases.Solve(t, cases.Parse(t, model+keys), spectral.Scheme{}, corridor.Options{Tol: 1e-8}), 1e-8)
	}
}

// The step lies so far beyond the barrier that no path gets there.
func TestAStepOutOfReachChangesNothing(t *testing.T) {
	c := cases.Get(t, "workload/fifty-dates")
	stepped, err := c.Spec.With("potential", "3*(x < 60)")
	if err != nil {
		t.Fatal(err)
	}
	text, _ := stepped.MarshalJSON()
	c.Judge(t, cases.Solve(t, cases.Parse(t, string(text)), spectral.Scheme{}, corridor.Options{Tol: 1e-9}), 1e-9)
}

func TestOrderOnRepeatedDates(t *testing.T) {
	if order := cases.Get(t, "workload/mean-reverting-daily").Order(t, spectral.Scheme{}, 2, 3, 4, 6, 8); order < 8 {
		t.Errorf("the order is %.1f, want at least 8", order)
	}
}
