package schemes_test

import (
	"errors"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/schemes"
)

// forTraps runs a check on each problem that is easy to get silently wrong, and on each tiny value.
func forTraps(t *testing.T, tol float64, check func(t *testing.T, c cases.Case, o corridor.Options)) {
	for _, file := range []string{"traps", "tails"} {
		for i, c := range cases.Load(t, file) {
			if testing.Short() && i%9 != 1 {
				continue
			}
			t.Run(c.ID, func(t *testing.T) {
				t.Parallel()
				check(t, c, corridor.Options{Tol: tol, Relative: file == "tails", Laws: c.Exit != ""})
			})
		}
	}
}

func TestAutoAvoidsTheTraps(t *testing.T) {
	for _, tol := range []float64{1e-4, 1e-8} {
		forTraps(t, tol, func(t *testing.T, c cases.Case, o corridor.Options) {
			r := cases.Solve(t, c.Problem, schemes.Auto{}, o)
			if c.JudgeBy(t, r, o); len(r.Warnings) > 0 {
				t.Errorf("it warned %q", r.Warnings)
			}
		})
	}
}

func TestNoNamedSchemeFallsIntoATrap(t *testing.T) {
	limits := map[string]int{"analytic": 0, "fortet": 0, "markovchain": 256, "fgt": 256, "fdm": 128, "lattice": 2048, "montecarlo": 1}
	forTraps(t, 1e-4, func(t *testing.T, c cases.Case, o corridor.Options) {
		for name, limit := range limits {
			s, _ := schemes.Parse(name)
			if o.MaxN = limit; name == "montecarlo" && c.Problem.Model.Name() == "diffusion" {
				continue // each takes seconds to fall short
			}
			switch r, err := corridor.Solve(t.Context(), c.Problem, s, o); {
			case err == nil:
				c.JudgeBy(t, r, o)
			case !errors.Is(err, corridor.ErrUnsupported) && !errors.Is(err, corridor.ErrTolerance):
				t.Errorf("%s: %v", name, err)
			}
		}
	})
}
