package paths_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/paths"
	"github.com/corridor/corridor/process"
)

// stair is an upper boundary with one jump, above a Brownian motion from 0 with a drift.
// The gate is the level at the jump itself, which a very short pulse lowers.
type stair struct{ before, gate, after, jump, drift float64 }

// killed is the density of going from x to y below a level, by reflection.
func (s stair) killed(level, t, x, y float64) float64 {
	if x >= level || y >= level {
		return 0
	}
	return gaussian(y-x-s.drift*t, t) * -math.Expm1(-2*(level-x)*(level-y)/t)
}

// survival is the chance of staying below the last level for a time t.
func (s stair) survival(t, x float64) float64 {
	if x >= s.after {
		return 0
	}
	cdf := func(z float64) float64 { return math.Erfc(-z/math.Sqrt(2*t)) / 2 }
	gap := s.after - x
	return cdf(gap-s.drift*t) - math.Exp(2*s.drift*gap)*cdf(-gap-s.drift*t)
}

// density is that of the survivors at time t, up to a factor.
func (s stair) density(t, y float64) float64 {
	across := func(f func(z float64) float64) float64 {
		return quad.Fixed(f, s.gate-3, s.gate, 200, nil, 0) + quad.Fixed(f, s.gate-9, s.gate-3, 100, nil, 0)
	}
	switch {
	case t < s.jump:
		return s.killed(s.before, t, 0, y) * across(func(z float64) float64 {
			return s.killed(s.before, s.jump-t, y, z) * s.survival(1-s.jump, z)
		})
	case t > s.jump:
		return s.survival(1-t, y) * across(func(z float64) float64 {
			return s.killed(s.before, s.jump, 0, z) * s.killed(s.after, t-s.jump, z, y)
		})
	case y >= s.gate:
		return 0
	}
	return s.killed(s.before, t, 0, y) * s.survival(1-t, y)
}

func brownian(t *testing.T, boundaries string) corridor.Problem {
	return cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, `+boundaries+`}`)
}

func TestSurvivorsAcrossJumpsAndPulses(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a minute under the race detector")
	}
	inf := math.Inf(1)
	for upper, s := range map[string]stair{
		"t < 0.5 ? 1 : 0.2":                         {1, 0.2, 0.2, 0.5, 0},
		"t <= 0.5 ? 0.2 : 1":                        {0.2, 0.2, 1, 0.5, 0},
		"t < 0.4567 ? 1 : -0.4":                     {1, -0.4, -0.4, 0.4567, 0},
		"t < 0.4567 ? 0.2 : 1":                      {0.2, 0.2, 1, 0.4567, 0},
		"t < 0.4567 ? inf : 0.2":                    {inf, 0.2, 0.2, 0.4567, 0},
		"t < 0.5000000001 ? 1 : 0.2":                {1, 0.2, 0.2, 0.5, 0},
		"abs(t - 0.4567) < 1e-9 ? -0.5 : 1":         {1, -0.5, 1, 0.4567, 0},
		"abs(t - 0.5) < 1e-13 ? -0.5 : 1":           {1, -0.5, 1, 0.5, 0},
		"min(1, max(0.2, 1 - 1e7*(t - 0.4567)))":    {1, 0.2, 0.2, 0.4567, 0},
		"t < 0.013 ? 1 : -2":                        {1, -2, -2, 0.013, 0}, // a chance of 1e-69
		"t > 0.6 && t < 0.6000001 ? 5 : 1":          {1, 1, 1, 0.6, 0},
		"1 - 1.5*max(0, 1 - abs(t - 0.4567)/1e-08)": {1, -0.5, 1, 0.4567, 0},
	} {
		t.Run(upper, func(t *testing.T) {
			sampler, err := paths.Survivors(brownian(t, fmt.Sprintf(`"upper": %q`, upper)), 4)
			if err != nil {
				t.Fatal(err)
			}
			checkLaw(t, sampler.Sample, -7, 3, s.density)
		})
	}
}

// A Go function gives no hint of where it jumps.
func TestSurvivorsAboveAJumpingLowerBoundary(t *testing.T) {
	lower := fn.OfT(func(t float64) float64 { return -1 + 0.8*math.Floor(t/0.61) })
	sampler := must(paths.Survivors(corridor.Problem{Model: process.Brownian{}, Horizon: 1, Lower: lower}, 4))
	checkLaw(t, sampler.Sample, -3, 7, func(t, y float64) float64 { return stair{1, 0.2, 0.2, 0.61, 0}.density(t, -y) })
}

func TestLognormalSurvivorsAcrossAJump(t *testing.T) {
	p := cases.Parse(t, `{"model": "gbm", "start": 100, "horizon": 1, "vol": 0.2, "rate": 0.05,
		"upper": "t < 0.5 ? 120 : 110"}`)
	unit := func(x float64) float64 { return math.Log(x/100) / 0.2 }
	s := stair{unit(120), unit(110), unit(110), 0.5, 0.05/0.2 - 0.1}
	checkLaw(t, must(paths.Survivors(p, 4)).Sample, 30, 130, func(t, x float64) float64 { return s.density(t, unit(x)) / x })
}

// Paths that fit under a pulse from 0.25 to 0.75 have there the law of the lower level,
// between two free stretches.
func TestSurvivorsUnderALongPulse(t *testing.T) {
	sampler := must(paths.Survivors(brownian(t, `"upper": "t >= 0.25 && t <= 0.75 ? 0.1 : inf"`), 4))
	under := stair{after: 0.1}
	checkLaw(t, sampler.Sample, -6.9, 0.1, func(t, y float64) float64 {
		if t == 0.25 {
			return gaussian(y, t) * under.survival(0.5, y)
		}
		reached := quad.Fixed(func(z float64) float64 {
			return gaussian(z, 0.25) * under.killed(0.1, t-0.25, z, y)
		}, -5, 0.1, 200, nil, 0)
		return reached * under.survival(0.75-t, y)
	})
}

func TestHouseMovingAcrossAJump(t *testing.T) {
	const low, high, jump = 0.8, 1.5, 0.6
	upper := fn.OfT(func(t float64) float64 { return low + (high-low)*math.Floor(t/jump) })
	killed := func(b, t, x, y float64) (sum float64) {
		for k := -4.0; k <= 4 && y < b; k++ {
			sum += gaussian(y-x+2*k*b, t) - gaussian(y+x+2*k*b, t)
		}
		return sum
	}
	across := func(f func(float64) float64) float64 { return quad.Fixed(f, 0, low, 30, nil, 0) }
	checkLaw(t, must(paths.Between(fn.Const(0), upper, 4)).Sample, 0, high, func(t, y float64) float64 {
		if t < jump {
			return entrance(low, t, y) *
				across(func(z float64) float64 { return killed(low, jump-t, z, y) * entrance(high, 1-jump, high-z) })
		}
		return entrance(high, 1-t, high-y) *
			across(func(z float64) float64 { return entrance(low, jump, z) * killed(high, t-jump, z, y) })
	})
}

// The errors of thousands of tables must not add up.
func TestManyStepsKeepTheLaw(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const steps = 2000
	sampler, path := must(paths.Survivors(brownian(t, `"upper": "t < 0.4567 ? 1 : 0.2"`), steps)), make([]float64, steps+1)
	checkLaw(t, func(r *rand.Rand, dst []float64) error {
		err := sampler.Sample(r, path)
		for k := range dst {
			dst[k] = path[k*steps/4]
		}
		return err
	}, -7, 3, stair{1, 0.2, 0.2, 0.4567, 0}.density)
}

func TestHopelessCurvesAreRefused(t *testing.T) {
	for _, c := range []struct {
		boundaries string
		kind       error
		says       string
	}{
		{`"upper": "t < 0.5 ? 1 : -100"`, corridor.ErrUnsupported, "too unlikely"},
		{`"upper": "t < 1e-6 ? 1 : -1"`, corridor.ErrUnsupported, "too unlikely"},
		{`"upper": "1 + 0.5*sin(1e7*t)"`, corridor.ErrUnsupported, "irregular"},
		{`"lower": -1e-4, "upper": 1e-4`, corridor.ErrUnsupported, "too close"},
		{`"lower": "t < 0.5 ? -1 : 2", "upper": "t < 0.5 ? 1 : 3"`, corridor.ErrInvalid, "jump past"},
		{`"lower": -1, "upper": "abs(t - 0.503) < 1e-4 ? -2 : 1"`, corridor.ErrInvalid, "not above"},
	} {
		t.Run(c.boundaries, func(t *testing.T) {
			_, err := paths.Survivors(brownian(t, c.boundaries), 10)
			if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.says) {
				t.Error(err)
			}
		})
	}
}
