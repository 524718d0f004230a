package domain_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/process"
)

func compile(text string) fn.Func {
	f, err := formula.Compile(text, formula.Scope{Time: "t", State: true})
	if err != nil {
		log.Fatal(err)
	}
	return f
}

// cut places the cuts of a diffusion without boundaries, for a value of 1 to 1e-6.
func cut(drift, vol, payoff, potential string, start, horizon float64) (domain.Cuts, error) {
	p := domain.Problem{Start: start, Horizon: horizon, Drift: compile(drift), Vol: compile(vol), Payoff: compile(payoff),
		Potential: compile(potential), LogDiscount: func(float64) float64 { return 0 }, To: horizon}
	var err error
	if p.Unit, err = process.NewUnit(process.Diffusion{Drift: p.Drift, Vol: p.Vol}, start, horizon); err != nil {
		return domain.Cuts{}, err
	}
	survey, err := domain.NewSurvey(p)
	if err != nil {
		return domain.Cuts{}, err
	}
	return survey.Cut(domain.Aim{Tol: 1e-6, Size: 1})
}

// A large payoff far out moves the cut on its own side alone.
func ExampleSurvey() {
	cuts, err := cut("0", "1", "1e50*(x > 15)", "0", 0, 1)
	fmt.Printf("%.0f %.0f %v\n", cuts.Lo, cuts.Hi, err)
	// Output: -6 16 <nil>
}

// Each cut must lie where the density has fallen by about 1e-8: not short of it, and not far beyond.
func TestCutsFollowTheLaw(t *testing.T) {
	k := math.Sqrt(2 * math.Log(1e8))
	for _, c := range []struct {
		drift, potential string
		horizon, want    float64
	}{
		{"0", "0", 4, 2 * k},
		{"-8*x", "0", 100, k / 4},
		{"-8*x", "0", 1e7, k / 4},
		{"x", "0", 5, k * math.Sqrt(math.Expm1(10)/2)},
		{"-sign(x)", "0", 1e4, k * k / 4},
		{"-x^3", "0", 100, math.Sqrt(k)},
		{"0", "-x^2/2", 1.4, k * math.Sqrt(math.Tan(1.4))},
	} {
		cuts, err := cut(c.drift, "1", "1", c.potential, 0, c.horizon)
		for _, got := range []float64{-cuts.Lo, cuts.Hi} {
			if err != nil || got < 0.999*c.want || got > 1.7*c.want {
				t.Errorf("drift %s, potential %s: got %g, %v; want %g", c.drift, c.potential, got, err, c.want)
			}
		}
	}
}

func TestFellersClasses(t *testing.T) {
	for _, c := range []struct {
		drift, vol string
		side       int
		want       string
	}{
		{"0.1 - x", "sqrt(x)", 0, "reflects"},
		{"-x", "sqrt(x)", 0, "sticks"},
		{"-0.1", "sqrt(x)", 0, "sticks"},
		{"0", "x^0.25", 0, "sticks"},
		{"1", "x^0.25", 0, "reflects"},
		{"-1", "x", 0, "sticks"},
		{"0", "x", 0, "none"},
		{"-0.25/x", "1", 0, "reflects"},
		{"-1/x", "1", 0, "sticks"},
		{"1/x", "1", 0, "reflects"},
		{"0", "x^2", 1, "reflects"},
		{"0", "sqrt(x)", 1, "none"},
	} {
		cuts, err := cut(c.drift, c.vol, "1", "0", 0.5, 4)
		got := "none"
		if ending := cuts.Endings[c.side]; ending != nil {
			sticks := ending.Sticks(1)
			if lump := ending.Lump(1, sticks); sticks && lump.Leak > 0 {
				got = "sticks"
			} else if !sticks && lump.Mass > 0 && lump.Leak == 0 {
				got = "reflects"
			}
		}
		if err != nil || got != c.want {
			t.Errorf("drift %s, vol %s: got %s, %v; want %s", c.drift, c.vol, got, err, c.want)
		}
	}
}
