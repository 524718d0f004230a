package exact_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/exact"
	"github.com/corridor/corridor/process"
)

// eachCase visits drawn cases with their problems as Corridor reads them. No solver runs in these tests.
func eachCase(t *testing.T, count int, visit func(c exact.Case, p corridor.Problem, fail func(string, ...any))) {
	if testing.Short() {
		count /= 10
	}
	for seed := range uint64(count) {
		c := exact.Draw(seed)
		visit(c, cases.Parse(t, c.Problem), func(format string, args ...any) {
			t.Helper()
			t.Errorf("seed %d, %s %q: %s\n%s", seed, c.Family, c.Twists, fmt.Sprintf(format, args...), c.Problem)
		})
	}
}

func TestDrawsAreValidAndRepeat(t *testing.T) {
	seed, awkward := uint64(0), 0
	eachCase(t, 300, func(c exact.Case, p corridor.Problem, fail func(string, ...any)) {
		if err := p.Validate(); err != nil {
			fail("%v", err)
		}
		if again, _ := exact.DrawFrom(c.Family, seed); again.Problem != c.Problem || again.Value != c.Value {
			fail("a second draw gave %s", again.Problem)
		}
		seed, awkward = seed+1, awkward+min(1, len(c.Twists))
	})
	if share := float64(awkward) / float64(seed); share < 0.15 || share > 0.5 {
		t.Errorf("%.0f%% of the draws are awkward, want about a third", 100*share)
	}
}

// coefficients returns those of the backward equation, or false if the model has none in x alone.
func coefficients(p corridor.Problem, t, x float64) (drift, vol float64, potential complex128, ok bool) {
	at := map[string]float64{"vol": 1}
	process.Map(p.Model, func(key string, f fn.Func) fn.Func {
		if f.IsSet() {
			at[key] = f.At(t, x)
		}
		return f
	})
	potential = complex(p.Potential.At(t, x)+at["rate"], p.PotentialImag.At(t, x))
	switch p.Model.(type) {
	case process.Merton, process.GBMVasicek, process.Kou, process.NIG, process.CGMY, process.VarianceGamma, process.Heston:
		return 0, 0, 0, false
	case process.GBM:
		return (at["rate"] - at["dividend"]) * x, at["vol"] * x, potential, true
	}
	return at["drift"], at["vol"], potential, true
}

func modulus(z complex128) float64 { return math.Hypot(real(z), imag(z)) }

func TestSurfacesSolveTheEquation(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	eachCase(t, 300, func(c exact.Case, p corridor.Problem, fail func(string, ...any)) {
		now := p.Horizon * (0.02 + 0.6*random.Float64())
		_, vol, _, ok := coefficients(p, now, p.Start)
		if c.Surface == nil || !ok {
			return
		}
		h, k := 2e-4*vol*math.Sqrt(p.Horizon), 1e-6*p.Horizon
		x, noise := p.Start+1.5*h, 0.0 // the potential may jump at the start itself
		drift, vol, potential, _ := coefficients(p, now, x)
		v := func(t, x float64) complex128 {
			truth := c.Surface(t, x)
			noise = max(noise, truth.Uncertainty)
			return complex(truth.Value, truth.Imag)
		}
		here, above, below := v(now, x), v(now, x+h), v(now, x-h)
		sum, size := complex128(0), modulus(here)/p.Horizon
		for _, term := range []complex128{(v(now+k, x) - v(now-k, x)) / complex(2*k, 0), -potential * here, complex(p.Running.At(now, x), 0),
			(above - below) * complex(drift/(2*h), 0), (above - 2*here + below) * complex(vol*vol/(2*h*h), 0)} {
			sum, size = sum+term, size+modulus(term)
		}
		if modulus(sum) > 2e-4*size+noise*vol*vol/(h*h) {
			fail("the residual at t = %g is %.1e among terms of %.1e", now, modulus(sum), size)
		}
	})
}

func TestSurfacesMeetWhatIsPaid(t *testing.T) {
	eachCase(t, 300, func(c exact.Case, p corridor.Problem, fail func(string, ...any)) {
		if c.Surface == nil || p.KnockIn {
			return
		}
		check := func(where string, got exact.Truth, want float64) {
			if got.Miss(want, 0) > 2e-3*max(c.Scale, math.Abs(want), c.Value.Abs()) {
				fail("%s the surface is %v, but %g is paid", where, got, want)
			}
		}
		end, x := p.Horizon*(1-1e-9), p.Start*1.00123+0.000123
		if lower, upper := p.Boundaries(end); lower < x && x < upper {
			check("at the horizon", c.Surface(end, x), p.Payoff.At(0, x))
		}
		now := 0.637 * p.Horizon
		if len(p.Dates) > 0 || !p.Watches(now) {
			return
		}
		lower, upper := p.Boundaries(now)
		onLower, onUpper := p.Rebates()
		inset := 1e-7 * min(upper-lower, math.Abs(lower-p.Start), math.Abs(upper-p.Start))
		if !math.IsInf(lower, 0) && lower != 0 && !p.Reflect.Has(0) { // a singular point may be out of reach
			check("on the lower wall", c.Surface(now, lower+inset), onLower.At(now, lower))
		}
		if !math.IsInf(upper, 0) && !p.Reflect.Has(1) {
			check("on the upper wall", c.Surface(now, upper-inset), onUpper.At(now, upper))
		}
	})
}

func TestGreeksSolveTheEquation(t *testing.T) {
	eachCase(t, 150, func(c exact.Case, p corridor.Problem, fail func(string, ...any)) {
		drift, vol, potential, ok := coefficients(p, 1e-300, p.Start)
		if c.Greeks == nil || c.Surface == nil || !ok {
			return
		}
		g, loss := c.Greeks(), real(potential*complex(c.Value.Value, c.Value.Imag))
		residual := g.Theta.Value + drift*g.Delta.Value + vol*vol/2*g.Gamma.Value - loss + p.Running.At(1e-300, p.Start)
		allowed := g.Theta.Uncertainty + math.Abs(drift)*g.Delta.Uncertainty + vol*vol/2*g.Gamma.Uncertainty
		if math.Abs(residual) > allowed+1e-12*math.Abs(loss) {
			fail("the Greeks %+v leave a residual of %.1e, beyond their uncertainty of %.1e", g, residual, allowed)
		}
	})
}

func TestChancesSumToOne(t *testing.T) {
	eachCase(t, 400, func(c exact.Case, p corridor.Problem, fail func(string, ...any)) {
		if c.Laws == nil {
			return
		}
		for _, share := range []float64{0, 1e-4, 0.3, 1} {
			survival, lower, upper := c.Laws.Chances(share * p.Horizon)
			excess := survival.Value + lower.Value + upper.Value - 1
			if !(math.Abs(excess) <= min(1e-10, survival.Uncertainty+lower.Uncertainty+upper.Uncertainty)) {
				fail("at %g of the horizon the chances %v, %v and %v sum to 1%+.1e", share, survival, lower, upper, excess)
			}
		}
	})
}
