package process_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
)

func newUnit(t *testing.T, m process.Model, start float64) *process.Unit {
	u, err := process.NewUnit(m, start, 1)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

// With vol = g(t)·√(1 + x²) the transform is asinh(x)/g(t), and Itô's formula gives the drift.
func TestLampertiTransform(t *testing.T) {
	for _, growth := range []float64{0, 0.5} {
		vol := fn.OfTX(func(t, x float64) float64 { return math.Exp(growth*t) * math.Hypot(1, x) })
		u := newUnit(t, process.Diffusion{Vol: vol, Drift: fn.Const(0.3)}, 0)
		for _, x := range []float64{-20, -0.4, 0.001, 3} {
			g := math.Exp(growth * 0.6)
			y := math.Asinh(x) / g
			cases.Near(t, "y", u.ToUnit(0.6, x), y, 1e-11)
			cases.Near(t, "x", u.FromUnit(0.6, y), x, 1e-10)
			cases.Near(t, "the drift", u.Drift(0.6, y), (0.3/g-g*x/2)/math.Hypot(1, x)-growth*y, 1e-8)
		}
	}
}

func TestClockIsTheVariance(t *testing.T) {
	u := newUnit(t, process.Brownian{Vol: fn.OfT(math.Exp)}, 0)
	for _, time := range []float64{0, 0.3, 1} {
		want := math.Expm1(2*time) / math.Expm1(2)
		cases.Near(t, "the clock", u.Clock(time), want, 1e-13)
		cases.Near(t, "its inverse", u.Time(want), time, 1e-13)
	}
}

func TestMixtureHasCompoundPoissonMoments(t *testing.T) {
	var mass, mean, square float64
	for _, c := range (process.Jumps{Rate: 30, Mean: -0.1, Vol: 0.2}).Mixture(process.Normal{Weight: 1, Mean: 1, Variance: 0.5}, 2, 1e-15) {
		mass, mean, square = mass+c.Weight, mean+c.Weight*c.Mean, square+c.Weight*(c.Variance+c.Mean*c.Mean)
	}
	cases.Near(t, "the mass", mass, 1, 1e-13)
	cases.Near(t, "the mean", mean, 1-6, 1e-11)
	cases.Near(t, "the variance", square-mean*mean, 0.5+60*0.05, 1e-10)
}

func TestVasicekBond(t *testing.T) {
	const a, b, vol, r, maturity = 0.4, 0.05, 0.02, 0.03, 5.0
	m := process.GBMVasicek{RateReversion: a, RateMean: b, RateVol: vol}
	duration := (1 - math.Exp(-a*maturity)) / a
	cases.Near(t, "the bond", m.Bond(r, maturity), math.Exp((b-vol*vol/(2*a*a))*(duration-maturity)-vol*vol*duration*duration/(4*a)-duration*r), 1e-14)
	m.RateReversion = 1e-13
	cases.Near(t, "the bond without reversion", m.Bond(r, maturity), math.Exp(-r*maturity+vol*vol*maturity*maturity*maturity/6), 1e-12)
}

// A geometric Brownian motion becomes log(x/start)/vol.
func ExampleUnit() {
	u, err := process.NewUnit(process.GBM{Vol: fn.Const(0.2), Rate: fn.Const(0.05)}, 100, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("y = %.4f, drift = %.2f\n", u.ToUnit(0, 120), u.Drift(0, 0))
	// Output: y = 0.9116, drift = 0.15
}
