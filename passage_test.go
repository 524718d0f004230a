package corridor_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

// wiener is the density of leaving (0, a) at 0 from z: by images early, and by sines late (Navarro and Fuss 2009).
func wiener(t, drift, z, a float64) (density float64) {
	for k := -30.0; k <= 30; k++ {
		if y := z + 2*k*a; t < a*a/2 {
			density += y / t * numeric.Gaussian(y, t)
		} else if k > 0 {
			density += math.Pi / (a * a) * k * math.Sin(k*math.Pi*z/a) * math.Exp(-k*k*math.Pi*math.Pi*t/(2*a*a))
		}
	}
	return density * math.Exp(-drift*z-drift*drift*t/2)
}

func lawsAt(t *testing.T, p corridor.Problem, times []float64, s corridor.Scheme, o corridor.Options) corridor.Passage {
	t.Helper()
	laws, err := corridor.LawsAt(t.Context(), p, times, s, o)
	if err != nil {
		t.Fatalf("%s: %v", s.Name(), err)
	}
	return laws
}

func TestDensitiesHaveSevenDigitsFromTheFirstInstantsToTheTail(t *testing.T) {
	o, times := corridor.Options{Tol: 1e-7, Relative: true}, []float64{0.004, 0.02, 0.1, 0.5, 2, 10, 30}
	strip := corridor.Problem{Model: process.Brownian{Drift: fn.Const(1.2)}, Start: 0.6, Horizon: math.Inf(1), Lower: fn.Const(0), Upper: fn.Const(1.5)}
	curved := corridor.Problem{Model: process.Brownian{}, Horizon: math.Inf(1), Upper: boundary.Daniels()}
	for _, s := range []corridor.Scheme{analytic.Scheme{}, spectral.Scheme{}} {
		if testing.Short() && s.Name() == "spectral" {
			continue
		}
		flat, bent := lawsAt(t, strip, times, s, o), lawsAt(t, curved, times, s, o)
		for i, at := range times {
			what := fmt.Sprintf("%s at %g: the ratio to ", s.Name(), at)
			cases.Near(t, what+"the series below", flat.DensityLower[i]/wiener(at, 1.2, 0.6, 1.5), 1, 1e-7)
			cases.Near(t, what+"the series above", flat.DensityUpper[i]/wiener(at, -1.2, 0.9, 1.5), 1, 1e-7)
			// Daniels (1969) has images of weight ½ at 1 and at 2.
			b := curved.Upper.At(at, 0)
			daniels := (numeric.Gaussian(b-1, at)/2 + numeric.Gaussian(b-2, at)) / (2 * at)
			cases.Near(t, what+"Daniels' formula", bent.DensityUpper[i]/daniels, 1, 1e-7)
		}
	}
}

func TestManyTimesInAnyOrder(t *testing.T) {
	times := numeric.Even(3, 0.001, 2000)
	// The drift is not known to be constant, so no closed form applies.
	p := corridor.Problem{Model: process.Diffusion{Drift: fn.OfX(func(float64) float64 { return 1.2 })}, Start: 0.6, Horizon: 3, Lower: fn.Const(0), Upper: fn.Const(1.5)}
	laws := lawsAt(t, p, times, schemes.Auto{}, corridor.Options{Tol: 1e-7})
	for i, at := range times {
		want := wiener(at, 1.2, 0.6, 1.5)
		if cases.Near(t, "the density", laws.DensityLower[i], want, 1e-7*max(1, want)); laws.DensityLower[i] < 0 || laws.DensityUpper[i] < 0 {
			t.Fatalf("a density is negative at %g", at)
		}
		cases.Near(t, "the total", laws.Survival[i]+laws.ExitLower[i]+laws.ExitUpper[i], 1, 3e-7)
	}
}

func TestATinyChanceIsNotZero(t *testing.T) {
	o := corridor.Options{Tol: 1e-6, Relative: true}
	reverting := cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 1, "drift": "-x", "lower": 0}`)
	cases.Near(t, "the ratio under mean reversion", lawsAt(t, reverting, []float64{0.02}, schemes.Auto{}, o).ExitLower[0]/math.Erfc(1/math.Sqrt(math.Expm1(0.04))), 1, 1e-6)
	dated := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 4, "upper": 10, "monitoring": 4}`)
	cases.Near(t, "the ratio on the first date", lawsAt(t, dated, []float64{1, 4}, schemes.Auto{}, o).ExitUpper[0]/(math.Erfc(10/math.Sqrt2)/2), 1, 1e-6)
}

func TestBadTimesAreRefused(t *testing.T) {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1)}
	for _, times := range [][]float64{nil, {-1}, {2}, {0.5, math.NaN()}} {
		if _, err := corridor.LawsAt(t.Context(), p, times, schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("%v gave %v", times, err)
		}
	}
}

func ExampleLawsAt() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: math.Inf(1), Upper: fn.Const(1)}
	laws, err := corridor.LawsAt(context.Background(), p, []float64{0.01, 1}, schemes.Auto{}, corridor.Options{Tol: 1e-8, Relative: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6g\n", laws.DensityUpper)
	// Output: [7.6946e-20 0.241971]
}
