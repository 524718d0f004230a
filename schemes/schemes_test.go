package schemes_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

func TestAutoGivesTenDigits(t *testing.T) {
	cases.Check(t, schemes.Auto{}, 1e-10, "continuous", "feynman-kac", "step", "discrete", "jumps")
	cases.Check(t, schemes.Auto{}, 1e-8, "hard")
	cases.Check(t, schemes.Auto{}, 1e-6, "two-factor")
}

func TestNoSchemeIsSilentlyWrongOnHardInput(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	rightOrRefused(t, 1e-5, "hard", "analytic", "spectral", "markovchain", "fgt", "fdm", "lattice", "fortet")
}

func TestIdentities(t *testing.T) {
	const tol = 1e-8
	count := 40
	if testing.Short() {
		count = 4
	}
	for seed := range count {
		text := cases.Random(rand.New(rand.NewPCG(uint64(seed), 2)))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			value := func(p corridor.Problem) float64 {
				return cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: tol}).Value
			}
			out := cases.Parse(t, text)
			out.KnockIn, out.Rebate, out.RebateLower, out.RebateUpper = false, fn.Func{}, fn.Func{}, fn.Func{}
			in, plain := out, value(out.Plain())
			in.KnockIn = true
			cases.Near(t, "in + out", value(in)+value(out), plain, 3*tol*max(1, plain))

			stay := out
			stay.Payoff, stay.Potential, stay.PotentialImag = fn.Func{}, fn.Func{}, fn.Func{}
			stay.Model = process.Map(out.Model, func(key string, f fn.Func) fn.Func {
				if key == "rate" {
					return fn.Const(0)
				}
				return f
			})
			survival, total := value(stay), 0.0
			below, above, wider := stay, stay, stay
			below.Payoff, below.RebateLower, above.Payoff, above.RebateUpper = fn.Const(0), fn.Const(1), fn.Const(0), fn.Const(1)
			if stay.Lower.IsSet() {
				total, wider.Lower = total+value(below), stay.Lower.Plus(-0.01)
			}
			if stay.Upper.IsSet() {
				total, wider.Upper = total+value(above), stay.Upper.Plus(0.01)
			}
			cases.Near(t, "survival + exits", survival+total, 1, 3*tol)
			if widened := value(wider); widened < survival-2*tol {
				t.Errorf("widening lowered survival from %.10f to %.10f", survival, widened)
			}
			if t.Failed() {
				t.Log(text)
			}
		})
	}
}

func TestParseReadsWhatNameWrites(t *testing.T) {
	names := []string{"lattice:degree=-1,lambda=1/3", "lattice:variant=bgk", "markovchain:gamma=1.5,delta=0.1,bridge=off,sojourn=exp", "fdm:theta=0,damping=off"}
	for _, info := range schemes.List() {
		names = append(names, info.Name)
	}
	for _, name := range names {
		if s, err := schemes.Parse(name); err != nil || s.Name() != name {
			t.Errorf("%s came back as %v, %v", name, s, err)
		}
	}
	for text, want := range map[string]string{"latice": "lattice", "": "auto", "lattice:degre=1": "degree", "lattice:degree=1.5": "degree",
		"fdm:theta=": "theta", "fdm:theta=1,theta=0": "theta", "markovchain:bridge=maybe": "off", "auto:n=1": "n"} {
		if _, err := schemes.Parse(text); !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want a mention of %q", text, err, want)
		}
	}
}

func TestRefusalNamesTheObstacle(t *testing.T) {
	const market = `"start": 100, "horizon": 1, "vol": 0.2, "lower": 90, `
	for text, want := range map[string]string{
		`{"model": "nig", ` + market + `"nig_alpha": 15, "nig_delta": 0.5}`:                                                                   "dates",
		`{"model": "gbm", ` + market + `"occupation_below": 95, "payoff": "x > 100 + 10*tau"}`:                                                "products",
		`{"model": "gbm-vasicek", ` + market + `"rate": 0.03, "rate_reversion": 1, "rate_mean": 0, "rate_vol": 0.01, "exercise": "american"}`: "American",
	} {
		if _, err := corridor.Solve(t.Context(), cases.Parse(t, text), schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want a mention of %q", text, err, want)
		}
	}
}

// BenchmarkChoice times the candidates of Auto on each kind of problem, and Auto itself.
func BenchmarkChoice(b *testing.B) {
	for _, id := range []string{"continuous/down-out-call-95", "continuous/square-root", "feynman-kac/ornstein-uhlenbeck", "step/hybrid-step-barrier", "discrete/double-out-weekly"} {
		p := cases.Get(b, id).Problem
		for _, tol := range []float64{1e-6, 1e-8, 1e-10} {
			for _, name := range []string{"auto", "analytic", "spectral", "markovchain", "fgt", "fdm"} {
				s, _ := schemes.Parse(name)
				b.Run(fmt.Sprintf("%s/%g/%s", id, tol, name), func(b *testing.B) {
					for b.Loop() {
						if _, err := corridor.Solve(b.Context(), p, s, corridor.Options{Tol: tol}); err != nil {
							b.Skip(err)
						}
					}
				})
			}
		}
	}
}

func ExampleParse() {
	scheme, err := schemes.Parse("markovchain:gamma=2.5")
	if err != nil {
		log.Fatal(err)
	}
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	result, err := corridor.Solve(context.Background(), p, scheme, corridor.Options{Tol: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f by %s\n", result.Value, result.Scheme)
	// Output: 0.520251 by markovchain:gamma=2.5
}
