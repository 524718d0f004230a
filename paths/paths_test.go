package paths_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/paths"
	"github.com/corridor/corridor/spectral"
)

// Few steps make a sampler that checks only the sample times fail plainly.
var times = []float64{0, 0.25, 0.5, 0.75, 1}

func gaussian(y, variance float64) float64 {
	return math.Exp(-y*y/(2*variance)) / math.Sqrt(2*math.Pi*variance)
}

// passage is the density of the first passage to a level at distance y.
func passage(y, t float64) float64 { return y / t * gaussian(y, t) }

// checkLaw holds the samples at the inner times to a density, which need not be
// normalised, by the test of Kolmogorov and Smirnov at the 0.1% level.
func checkLaw(t *testing.T, sample func(*rand.Rand, []float64) error, lo, hi float64, density func(t, y float64) float64) {
	t.Helper()
	const cells = 2000
	count := 20_000
	if testing.Short() {
		count = 2000
	}
	random, path, columns := rand.New(rand.NewPCG(1, 2)), make([]float64, len(times)), make([][]float64, len(times))
	for range count {
		if err := sample(random, path); err != nil {
			t.Fatal(err)
		}
		for k, y := range path {
			columns[k] = append(columns[k], y)
		}
	}
	for k := 1; k < len(times)-1; k++ {
		slices.Sort(columns[k])
		width, sums := (hi-lo)/cells, make([]float64, cells+1)
		for j := range cells {
			sums[j+1] = sums[j] + density(times[k], lo+(float64(j)+0.5)*width)
		}
		distance := 0.0
		for j, sum := range sums {
			below, _ := slices.BinarySearch(columns[k], lo+float64(j)*width)
			distance = max(distance, math.Abs(float64(below)/float64(count)-sum/sums[cells]))
		}
		if statistic := distance * math.Sqrt(float64(count)); !(statistic < 1.95) {
			t.Errorf("at t = %g the statistic is %.2f", times[k], statistic)
		}
	}
}

func TestBridge(t *testing.T) {
	checkLaw(t, func(r *rand.Rand, dst []float64) error { return paths.Bridge(r, dst, times, 1, -2) }, -5, 4,
		func(t, y float64) float64 { return gaussian(y-1, t) * gaussian(y+2, 1-t) })
}

func TestBesselBridge(t *testing.T) {
	killed := func(x, y, t float64) float64 { return gaussian(y-x, t) - gaussian(y+x, t) }
	checkLaw(t, func(r *rand.Rand, dst []float64) error { return paths.BesselBridge(r, dst, times, 0, 1.2) }, 0, 5,
		func(t, y float64) float64 { return passage(y, t) * killed(y, 1.2, 1-t) })
	checkLaw(t, func(r *rand.Rand, dst []float64) error { return paths.BesselBridge(r, dst, times, 0.7, 0.9) }, 0, 5,
		func(t, y float64) float64 { return killed(0.7, y, t) * killed(y, 0.9, 1-t) })
}

func TestMeander(t *testing.T) {
	checkLaw(t, func(r *rand.Rand, dst []float64) error { return paths.Meander(r, dst, times) }, 0, 6,
		func(t, y float64) float64 { return passage(y, t) * math.Erf(y/math.Sqrt(2*(1-t))) })
}

// entrance is the density at y of paths that leave 0 and stay in (0, b), by eigenfunctions.
func entrance(b, t, y float64) (sum float64) {
	for k := 1.0; k < 40; k++ {
		sum += k * math.Sin(k*math.Pi*y/b) * math.Exp(-k*k*math.Pi*math.Pi*t/(2*b*b))
	}
	return sum
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestHouseMoving(t *testing.T) {
	for _, b := range []float64{0.6, 1.5, 4} {
		law := func(t, y float64) float64 { return entrance(b, t, y) * entrance(b, 1-t, b-y) }
		h := must(paths.NewHouseMoving(b))
		checkLaw(t, must(h.Sampler(4)).Sample, 0, b, law)
		checkLaw(t, must(paths.Between(fn.Const(2), fn.Const(2+b), 4)).Sample, 2, 2+b, func(t, y float64) float64 { return law(t, y-2) })
		integral := func(f func(float64) float64) float64 { return quad.Fixed(f, 0, b, 200, nil, 0) }
		for _, time := range []float64{0.1, 0.5, 0.8} {
			cases.Near(t, "the mass", integral(func(y float64) float64 { return h.Density(time, y) }), 1, 1e-11)
			cases.Near(t, "the density", h.Density(time, b/3), law(time, b/3)/integral(func(y float64) float64 { return law(time, y) }), 1e-10)
			cases.Near(t, "the mean, by symmetry", h.Mean(time)+h.Mean(1-time), b, 1e-10)
			cases.Near(t, "Chapman-Kolmogorov", integral(func(x float64) float64 { return h.Density(time, x) * h.Transition(time, x, 0.9, b/2) }), h.Density(0.9, b/2), 1e-9)
		}
	}
	cases.Near(t, "J", must(paths.NewHouseMoving(1.5)).Normaliser(), 0.6488187, 5e-8)
}

// By Cameron and Martin, parallel lines only shear the flat law.
func TestBetweenSlopingLines(t *testing.T) {
	checkLaw(t, must(paths.Between(boundary.Linear(0, 2), boundary.Linear(1.5, 2), 4)).Sample, 0, 3.5, func(t, y float64) float64 {
		if y -= 2 * t; y < 0 || y > 1.5 {
			return 0
		}
		return entrance(1.5, t, y) * entrance(1.5, 1-t, 1.5-y)
	})
}

// Conditioned paths have the forward density times the backward chance of survival. A
// start close to one curve and a payoff close to the other make them house-moving.
func TestCurvesAgainstTheSolver(t *testing.T) {
	law := func(p corridor.Problem) func(t, y float64) float64 {
		result := cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Tol: 1e-9, Surface: true, Laws: true})
		return func(t, y float64) float64 { return result.Laws.Density(t, y) * result.Surface.At(t, y) }
	}
	p := cases.Parse(t, `{"model": "brownian", "start": 0.01, "horizon": 1, "lower": "0.4*sin(4*t)", "upper": "1 + t^2", "payoff": "x > 1.98"}`)
	checkLaw(t, must(paths.Between(p.Lower, p.Upper, 4)).Sample, -0.4, 2, law(p))
	p = cases.Parse(t, `{"model": "gbm", "start": 100, "horizon": 1, "vol": 0.25, "rate": "0.2*t", "lower": "80 + 9*sin(3*t)", "upper": "130 - 10*t^2"}`)
	checkLaw(t, must(paths.Survivors(p, 4)).Sample, 80, 130, law(p))
}

func TestBadInput(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	_, flat := paths.NewHouseMoving(0)
	_, crossing := paths.Between(boundary.Linear(0, 2), fn.Const(1), 10)
	_, noSteps := paths.Between(fn.Const(0), fn.Const(1), 0)
	for i, err := range []error{flat, crossing, noSteps, paths.Bridge(random, make([]float64, 2), times, 0, 0), paths.Bridge(nil, make([]float64, 5), times, 0, 0),
		paths.BesselBridge(random, make([]float64, 5), times, -1, 0), paths.Meander(random, make([]float64, 2), []float64{1, 0})} {
		if !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("case %d gave %v", i, err)
		}
	}
}

func BenchmarkHundredThousandPaths(b *testing.B) {
	random, path := rand.New(rand.NewPCG(1, 1)), make([]float64, 101)
	for b.Loop() {
		sampler := must(must(paths.NewHouseMoving(1.5)).Sampler(100))
		for range 100_000 {
			if err := sampler.Sample(random, path); err != nil {
				b.Fatal(err)
			}
		}
	}
}

func ExampleHouseMoving() {
	h, err := paths.NewHouseMoving(1.5)
	if err != nil {
		log.Fatal(err)
	}
	sampler, err := h.Sampler(100)
	if err != nil {
		log.Fatal(err)
	}
	path := make([]float64, 101)
	if err := sampler.Sample(rand.New(rand.NewPCG(1, 0)), path); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("from %g to %g, with mean %.2f halfway\n", slices.Min(path), slices.Max(path), h.Mean(0.5))
	// Output: from 0 to 1.5, with mean 0.75 halfway
}
