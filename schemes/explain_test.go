package schemes_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/schemes"
)

// Each problem has a scheme that would start on it and then refuse. The judge is a full solve.
func TestExplainNamesOnlySchemesThatTakeTheProblem(t *testing.T) {
	const diffusion = `{"model": "diffusion", "horizon": 1, `
	loose := corridor.Options{Tol: 1e-2}
	for name, c := range map[string]struct {
		problem string
		options corridor.Options
	}{
		"a vol that vanishes":        {`"start": 0.04, "drift": "0.04 - x", "vol": "sqrt(x)", "payoff": "x"}`, loose},
		"a vol that seldom vanishes": {`"start": 1, "drift": 0, "vol": "0.45*sqrt(x)", "payoff": "x"}`, loose},
		"a steep drift":              {`"start": 0, "drift": "-400*x", "vol": 1, "payoff": "x^2"}`, loose},
		"a steep drift at a small n": {`"start": 0, "drift": "-400*x", "vol": 1, "payoff": "x^2"}`, corridor.Options{N: 8}},
		"an n past all limits":       {`"start": 0, "drift": "-x", "vol": 1, "upper": 1}`, corridor.Options{N: 1 << 29}},
	} {
		t.Run(name, func(t *testing.T) {
			p, o := cases.Parse(t, diffusion+c.problem), c.options
			err := schemes.Explain(corridor.Check(p, analytic.Scheme{}, o), p, analytic.Scheme{}, o)
			_, list, _ := strings.Cut(err.Error(), "schemes that can: ")
			if !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(list, "spectral") {
				t.Fatal(err)
			}
			if strings.Contains(err.Error(), "in place of n") {
				o = loose
			}
			for name := range strings.SplitSeq(list, ", ") {
				scheme, _ := schemes.Parse(name)
				if _, err := corridor.Solve(t.Context(), p, scheme, o); err != nil && !errors.Is(err, corridor.ErrTolerance) {
					t.Errorf("%s is named, but: %v", name, err)
				}
			}
		})
	}
}

func TestExplainLeavesOutNoSchemeOnAnEasyProblem(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "upper": "1 + t^2"}`)
	err := schemes.Explain(corridor.ErrUnsupported, p, analytic.Scheme{}, corridor.Options{})
	if !strings.HasSuffix(err.Error(), "schemes that can: spectral, markovchain, fgt, fdm, lattice, fortet, obstacle, montecarlo") {
		t.Error(err)
	}
	p = cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 1, "drift": 0, "vol": "sqrt(x)", "lower": 0.5}`)
	err = schemes.Explain(corridor.ErrUnsupported, p, analytic.Scheme{}, corridor.Options{})
	if !strings.HasSuffix(err.Error(), "montecarlo") {
		t.Errorf("with a boundary before the vol vanishes: %v", err)
	}
}

func TestExplainPassesOtherErrorsOn(t *testing.T) {
	for _, err := range []error{nil, corridor.ErrInvalid, corridor.ErrTolerance} {
		if got := schemes.Explain(err, corridor.Problem{}, schemes.Auto{}, corridor.Options{}); got != err {
			t.Errorf("%v became %v", err, got)
		}
	}
}
