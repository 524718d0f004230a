package greeks_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/spectral"
)

func family(t *testing.T, id, key string) (corridor.Family, float64) {
	f, at, err := cases.Get(t, id).Spec.Family(key)
	if err != nil {
		t.Fatal(err)
	}
	return f, at
}

func TestChainRuleOnACurvedCorridor(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a minute under the race detector")
	}
	for key, greek := range map[string]string{"vol": "vega", "start": "delta", "rate": "rho"} {
		f, at := family(t, "greeks/curved", key)
		terms, err := greeks.ChainRule(t.Context(), f, at, spectral.Scheme{}, corridor.Options{Tol: 1e-8})
		if err != nil {
			t.Fatal(err)
		}
		want := cases.Get(t, "greeks/curved").Greeks[greek]
		cases.Near(t, greek, terms.Total(), want, 1e-5*max(1, math.Abs(want)))
		if terms.Lower == 0 || terms.Upper == 0 {
			t.Errorf("%s lacks a boundary term: %+v", greek, terms)
		}
	}
}

func TestSampledTermsMatchThoseOfTheSurface(t *testing.T) {
	f, at := family(t, "greeks/curved", "vol")
	exact, err := greeks.ChainRule(t.Context(), f, at, spectral.Scheme{}, corridor.Options{})
	if err != nil {
		t.Fatal(err)
	}
	last := func(path []float64) float64 { return max(path[len(path)-1]-100, 0) }
	got, err := greeks.PathChainRule(t.Context(), f, at, last, greeks.Sampling{Paths: pathCount(), Steps: 32, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	cases.Near(t, "I", got.Interior, exact.Interior, 4*got.ErrorEstimate)
	cases.Near(t, "B⁻", got.Lower, exact.Lower, 4*got.ErrorEstimate)
	cases.Near(t, "B⁺", got.Upper, exact.Upper, 4*got.ErrorEstimate)
}

func pathCount() int {
	if testing.Short() {
		return 4000
	}
	return 60_000
}

// differences estimates a vega with no chain rule: each path of W is weighted by its
// bridges' chance of survival, which is smooth in the vol.
func differences(p corridor.Problem, payoff greeks.PathPayoff, vol float64, s greeks.Sampling) (mean, deviation float64) {
	const rate, bump = 0.05, 1e-3
	random, dt := rand.New(rand.NewPCG(7, 7)), 1/float64(s.Steps)
	w, path, samples := make([]float64, s.Steps+1), make([]float64, s.Steps+1), make([]float64, 4*s.Paths)
	value := func(vol float64) float64 {
		weight := math.Exp(-rate)
		level := func(f fn.Func, t float64) float64 { return (math.Log(f.At(t, 0)/p.Start) - (rate-vol*vol/2)*t) / vol }
		for k := range path {
			t := float64(k) * dt
			if path[k] = p.Start * math.Exp((rate-vol*vol/2)*t+vol*w[k]); k > 0 && weight > 0 {
				weight *= boundary.Bridge{Duration: dt, Lower0: level(p.Lower, t-dt), Lower1: level(p.Lower, t),
					Upper0: level(p.Upper, t-dt), Upper1: level(p.Upper, t)}.Survival(w[k-1], w[k])
			}
		}
		return weight * payoff(path)
	}
	for i := range samples {
		for k := range s.Steps {
			w[k+1] = w[k] + math.Sqrt(dt)*random.NormFloat64()
		}
		for k := 1; s.Pinned != nil && k <= s.Steps; k++ {
			w[k] += float64(k) * dt * (*s.Pinned - w[s.Steps])
		}
		samples[i] = (value(vol+bump) - value(vol-bump)) / (2 * bump)
	}
	mean, deviation = stat.MeanStdDev(samples, nil)
	return mean, deviation / math.Sqrt(float64(len(samples)))
}

func TestPathPayoffsMatchDifferences(t *testing.T) {
	byVol := func(vol float64) (corridor.Problem, error) {
		return corridor.Problem{Model: process.GBM{Vol: fn.Const(vol), Rate: fn.Const(0.05)}, Start: 100, Horizon: 1,
			Lower: boundary.Exponential(80, 0.05), Upper: boundary.Exponential(140, -0.05)}, nil
	}
	p, _ := byVol(0.2)
	for name, payoff := range map[string]greeks.PathPayoff{"Asian": greeks.AsianCall(95), "lookback": greeks.LookbackCall(100)} {
		for _, pinned := range []*float64{nil, new(0.3)} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				sampling := greeks.Sampling{Paths: pathCount(), Steps: 8, Seed: 2, Pinned: pinned}
				got, err := greeks.PathChainRule(t.Context(), byVol, 0.2, payoff, sampling)
				if err != nil {
					t.Fatal(err)
				}
				want, deviation := differences(p, payoff, 0.2, sampling)
				slack := 4 * math.Hypot(deviation, got.ErrorEstimate)
				if cases.Near(t, "vega", got.Total(), want, slack); slack > math.Abs(got.Upper-got.Lower)/4 {
					t.Errorf("an error of %g says little about %+v", slack, got)
				}
			})
		}
	}
}
