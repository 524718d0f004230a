package march_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/freeboundary"
	"github.com/corridor/corridor/kernel"
)

// tracker is a kernel that makes the same mistake at every level, as one that tracks free boundaries may.
type tracker struct {
	// ends, if not nil, are those of the intervals to which it binds the holder, in y.
	ends []float64
	// bias is added to the value.
	bias float64
}

func (tracker) Name() string { return "tracker" }

func (tracker) Plan(eq *kernel.Equation) (kernel.Plan, error) { return freeboundary.Kernel{}.Plan(eq) }

func (k tracker) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	var method freeboundary.Kernel
	if k.ends != nil {
		method.Policy = new(freeboundary.Policy)
		method.Policy.Add(math.Inf(1), k.ends)
		method.Policy.Add(math.Inf(-1), k.ends)
	}
	return biased{method.Stepper(eq, n).(americanStepper), k.bias}
}

type americanStepper interface {
	kernel.Loader
	kernel.Pacer
	kernel.Exerciser
}

type biased struct {
	americanStepper
	bias float64
}

func (s biased) Followed(visit func(t float64, ends []float64)) { s.Exercised(visit) }

func (s biased) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	err := s.americanStepper.Step(to, from, leg)
	for j := 0; to.Time == 0 && j < len(to.Re); j++ {
		to.Re[j] += s.bias
	}
	return err
}

func TestAMistakeThatEveryLevelSharesIsFound(t *testing.T) {
	const put = `{"model": "gbm", "start": 100, "vol": 0.2, "horizon": 1, "exercise": "american", "payoff": "put(100)", `
	for _, c := range []struct {
		name, keys string
		kernel     tracker
		tol        float64
		warning    string // empty if the result must pass
	}{
		{name: "no mistake", keys: `"rate": 0.05`, tol: 1e-5},
		{name: "a lost interval", keys: `"rate": 0.05`, kernel: tracker{ends: []float64{}}, tol: 1e-5,
			warning: "the value fails its check"},
		{name: "a wrong value with the right intervals", keys: `"rate": 0.05`, kernel: tracker{bias: 0.02}, tol: 1e-5,
			warning: "the value fails its check"},
		// The holder would gain 2e-5 by stopping deep in the money. The check's first grids are too coarse to show
		// that in the value, but the bound holder falls behind the free one on any grid.
		{name: "a lost interval that few paths reach", keys: `"rate": 0.05, "dividend": 0.1`, kernel: tracker{ends: []float64{}},
			tol: 1e-6, warning: "fails its check"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.tol < 1e-5 {
				t.Skip("takes fine grids")
			}
			t.Parallel()
			p, o := cases.Parse(t, put+c.keys+"}"), corridor.Options{Tol: c.tol, MaxN: 512}
			result, err := corridor.Solve(t.Context(), p, corridor.Marching(c.kernel), o)
			warnings := strings.Join(result.Warnings, "\n")
			if c.warning == "" && (err != nil || warnings != "") {
				t.Errorf("got %v and the warnings %q", err, warnings)
			}
			if c.warning != "" && (!errors.Is(err, corridor.ErrTolerance) || !strings.Contains(warnings, c.warning)) {
				t.Errorf("got %v and the warnings %q, want %q", err, warnings, c.warning)
			}
		})
	}
}
