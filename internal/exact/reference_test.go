package exact

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corridor/corridor/internal/cases"
)

func priceChart(horizon, start, rate, dividend, vol float64) chart {
	return lognormalChart(horizon, start, 0, scaled(rate, varT), dividend, scaled(vol*vol, varT), true)
}

func standardChart(horizon float64) chart {
	return chart{horizon: horizon, place: varX, motion: varX, clock: varT, discount: zero}
}

// recorded reads a value from the case files, without compiling their problems.
func recorded(t *testing.T, id string) Truth {
	file, name, _ := strings.Cut(id, "/")
	data, err := os.ReadFile(filepath.Join(cases.Root(t), "testdata", "cases", file+".jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(data) {
		var c struct {
			ID string
			Truth
		}
		if json.Unmarshal(line, &c) == nil && c.ID == name {
			return c.Truth
		}
	}
	t.Fatalf("no case %s", id)
	return unknown
}

func TestLawsAgreeWithTheCaseFiles(t *testing.T) {
	var looks dateProblem
	looks.payoff = noClaim
	for _, date := range evenDates(10, 1) {
		looks.stops = append(looks.stops, stop{date, [2]float64{-inf, 8}, [2]float64{0, 1}})
	}
	touch := lineProblem{walls: [2]*expr{1: affine(20, 1, varT)}, rebates: [2]*expr{1: one}, payoff: noClaim}
	standard := func(p lineProblem, horizon float64) Truth { return p.solution(standardChart(horizon))(0, 0) }
	price := func(p lineProblem) Truth { return p.solution(priceChart(1, 100, 0.05, 0, 0.1))(0, 100) }
	elastic := func(vol, exponent float64, payoff claim) Truth {
		b := elasticLaw(0, vol, exponent)
		return b.alive(payoff, 1, 2.1).plus(b.absorption(1, 2.1).times(2.3))
	}
	for id, got := range map[string]Truth{
		"tails/line":          standard(touch, 1),
		"tails/long-survival": standard(lineProblem{walls: [2]*expr{num(-0.5), num(0.5)}, payoff: unitClaim}, 40),
		"tails/far-strike":    price(lineProblem{walls: [2]*expr{num(90)}, payoff: callAt(300)}),
		"tails/far-knock-in":  price(lineProblem{walls: [2]*expr{num(40)}, payoff: putAt(100), knockIn: true}),
		"tails/ten-looks":     looks.solution(standardChart(1))(0, 0),

		"traps/negative-quadratic-potential": cameronMartin(-0.5, 1, 1.48, 0),
		"traps/cir-strike-near-zero":         squareRoot{0.1, 0.02, 0.5}.law().alive(digitalBelow(0.0002), 10, 0.001),
		"traps/cir-digital":                  squareRoot{1, 0.04, 1}.law().alive(digitalBelow(0.001), 1, 0.04),
		"traps/cir-tiny-vol":                 squareRoot{0.1, 0.05, 1e-10}.bond(10, 0.03),
		"traps/cev-absorbed-at-zero":         elastic(0.75, 0.45, putAt(2.3)).times(math.Exp(-0.15)),
		"traps/cev-steep":                    elastic(0.75, 1.45, putAt(2.3)).times(math.Exp(-0.15)),
		"traps/cev-strict-local-martingale":  elastic(1.75, 1.1, callAt(0)),
		"traps/bessel-8": squaredBessel{dimension: 8, power: 0.5, pace: 1}.
			alive(claim{pieces: []piece{{1, 2, 0, inf}}}, 1, 1),
	} {
		want := recorded(t, id)
		if !(got.Miss(want.Value, 0) <= want.Uncertainty && got.Uncertainty < 1e-10*want.Value) {
			t.Errorf("%s: got %+v, want %v", id, got, want.Value)
		}
	}
}

func TestDensitiesHoldTheSurvivingMass(t *testing.T) {
	walls := lineProblem{walls: [2]*expr{num(80), num(130)}}
	gates := dateProblem{stops: []stop{{time: 0.5, levels: [2]float64{80, 130}}, {time: 1, levels: [2]float64{-inf, inf}}}}
	for name, laws := range map[string]*Laws{
		"images":         walls.laws(priceChart(1, 100, 0.05, 0, 0.2)),
		"eigenfunctions": walls.laws(priceChart(1, 100, 0.05, 0, 0.5)),
		"dates":          gates.laws(priceChart(1, 100, 0.05, 0, 0.2)),
	} {
		survival, _, _ := laws.Chances(1)
		mass := integrate(func(x float64) float64 { return laws.Density(1, x).Value }, panels(10, 1000, 50, 80, 130))
		cases.Near(t, name, mass.Value, survival.Value, 1e-12)
	}
	for _, b := range []squaredBessel{elasticLaw(0.1, 0.8, 0.25), elasticLaw(0.1, 0.3, 1.5), squareRoot{1, 1, 1}.law()} {
		mass := integrate(func(x float64) float64 { return b.density(1, 1, x).Value }, panels(0.5, 1.5, 1))
		want := b.alive(digitalAbove(0.5), 1, 1).Value - b.alive(digitalAbove(1.5), 1, 1).Value
		cases.Near(t, "the mass of a squared Bessel density", mass.Value, want, 1e-12)
		cases.Near(t, "alive + absorbed", b.alive(unitClaim, 1, 1).Value+b.absorption(1, 1).Value, 1, 1e-12)
	}
}

func TestDiscountedPricesAreMartingales(t *testing.T) {
	jumps, rates := jumpModel{0.05, 0, 0.2, 3, -0.1, 0.25}, shortRate{0.2, 0.03, 0.4, 0.05, 0.02, 0.3}
	cases.Near(t, "with jumps", jumps.plain(callAt(0), 2, 100).Value, 100, 1e-11)
	cases.Near(t, "through a wide gate", jumps.gated(callAt(0), [2]float64{1e-3, 1e6}, 1, 2, 100).Value, 100, 1e-9)
	cases.Near(t, "with a Vasicek rate", rates.plain(callAt(0), 2, 100).Value, 100, 1e-11)
}

func TestOccupationHasTheArcsineLaw(t *testing.T) {
	below := func(tau float64) float64 { return digitalBelow(0.5).formula.at(0, tau) }
	cases.Near(t, "the chance of a quarter of the time", occupied(below, 2, 0, 0.5).Value, 1.0/3, 1e-14)
	cases.Near(t, "the mass", occupied(func(float64) float64 { return 1 }, 2, -0.3).Value, 1, 1e-14)
}
