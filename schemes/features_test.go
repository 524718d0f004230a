package schemes_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/paths"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

// restated is a model that no scheme has heard of.
type restated struct {
	process.GBM
	change func(*process.Dynamics)
}

func (m restated) Dynamics() process.Dynamics {
	d := m.GBM.Dynamics()
	m.change(&d)
	return d
}

func TestEverySchemeRefusesAFeatureThatItDoesNotList(t *testing.T) {
	gbm := process.GBM{Vol: fn.Const(0.2)}
	partial := restated{gbm, func(d *process.Dynamics) { d.Partial = true }}
	for _, info := range schemes.List() {
		taken := false
		for _, p := range []corridor.Problem{{}, {Dates: corridor.EvenDates(4, 1)}, {KnockIn: true}, {Horizon: math.Inf(1), Rebate: fn.Const(1)},
			{American: true, Payoff: fn.Put(100)}} {
			if p.Start, p.Horizon = 100, max(p.Horizon, 1); !p.American {
				p.Lower = fn.Const(90)
			}
			p.Model = restated{gbm, func(*process.Dynamics) {}}
			taken = taken || corridor.Check(p, info.Scheme(), corridor.Options{}) == nil
			p.Model = partial
			if err := corridor.Check(p, info.Scheme(), corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) {
				t.Errorf("%s gave %v", info.Name, err)
			}
		}
		if !taken {
			t.Errorf("%s refuses the model even without the feature", info.Name)
		}
	}
	if _, err := paths.Survivors(corridor.Problem{Model: partial, Start: 100, Horizon: 1, Lower: fn.Const(90)}, 4); !errors.Is(err, corridor.ErrUnsupported) {
		t.Errorf("the sampler gave %v", err)
	}
}

func TestDynamicsThatWouldBePassedOverAreRefused(t *testing.T) {
	for name, change := range map[string]func(*process.Dynamics){
		"a drift in a geometric model": func(d *process.Dynamics) { d.Drift = fn.Const(1) },
		"a local vol in one":           func(d *process.Dynamics) { d.Vol = fn.OfX(math.Sqrt) },
		"jumps in another":             func(d *process.Dynamics) { d.Geometric, d.Jumps.Rate = false, 1 },
		"two rates":                    func(d *process.Dynamics) { d.Rate, d.ShortRate = fn.Const(1), new(process.ShortRate) },
		"a correlation of 2":           func(d *process.Dynamics) { d.ShortRate = &process.ShortRate{Correlation: 2} },
		"a NaN jump":                   func(d *process.Dynamics) { d.Jumps = process.Jumps{Rate: 1, Mean: math.NaN()} },
	} {
		p := corridor.Problem{Model: restated{process.GBM{Vol: fn.Const(0.2)}, change}, Start: 1, Horizon: 1}
		if err := p.Validate(); !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), "Dynamics") {
			t.Errorf("%s gave %v", name, err)
		}
	}
}

// feller is dX = −X dt + Vol √X dW, with a vol that is a number under the given key.
type feller struct {
	key string
	vol float64
}

func (feller) Name() string      { return "feller" }
func (m feller) Validate() error { return process.Check(m) }

func (m feller) Dynamics() process.Dynamics {
	return process.Dynamics{Drift: fn.OfX(func(x float64) float64 { return -x }), Vol: fn.OfX(func(x float64) float64 { return m.vol * math.Sqrt(x) })}
}

func (m feller) Edit(edit func(process.Parameter)) process.Model {
	edit(process.Parameter{Key: m.key, Number: &m.vol, Max: 10})
	return m
}

func TestAModelOfOnesOwnHasGreeks(t *testing.T) {
	p := corridor.Problem{Model: feller{"vol", 0.3}, Start: 2, Horizon: 1, Payoff: fn.OfX(func(x float64) float64 { return x * x })}
	result, g, err := greeks.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{Tol: 1e-7})
	if err != nil {
		t.Fatal(err)
	}
	decay := math.Exp(-1)
	cases.Near(t, "the second moment", result.Value, 4*decay*decay+2*0.09*decay*(1-decay), 1e-7)
	cases.Near(t, "vega", g.Vega, 4*0.3*decay*(1-decay), 1e-5)

	p.Model = feller{"sigma", 0.3}
	if _, g, err := greeks.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) {
		t.Errorf("without a parameter called vol, vega is %g and the error %v", g.Vega, err)
	}
}

// sloping has a vol that rises with t, though its parameters are numbers. Its rate starts on a bound.
type sloping struct{ vol, rate float64 }

func (sloping) Name() string      { return "sloping" }
func (m sloping) Validate() error { return process.Check(m) }

func (m sloping) Dynamics() process.Dynamics {
	return process.Dynamics{Geometric: true, Vol: fn.OfT(func(t float64) float64 { return m.vol + 0.1*t }), Rate: fn.Const(m.rate),
		Jumps: process.Jumps{Rate: 1, Mean: math.Ln2}}
}

func (m sloping) Edit(edit func(process.Parameter)) process.Model {
	edit(process.Parameter{Key: "vol", Number: &m.vol})
	edit(process.Parameter{Key: "rate", Number: &m.rate, Max: 1})
	return m
}

// inPlace breaks the rule of Edit.
type inPlace struct{ sloping }

func (m *inPlace) Edit(edit func(process.Parameter)) process.Model {
	edit(process.Parameter{Key: "vol", Number: &m.vol})
	return m
}

func TestGreeksFollowTheDynamics(t *testing.T) {
	// The value is x²·exp ∫(rate + vol² + 1) dt, since a jump doubles x.
	model := sloping{vol: 0.2}
	p := corridor.Problem{Model: model, Start: 1, Horizon: 1, Payoff: fn.OfX(func(x float64) float64 { return x * x })}
	result, g, err := greeks.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{})
	if err != nil {
		t.Fatal(err)
	}
	cases.Near(t, "theta", g.Theta, -1.04*result.Value, 1e-4)
	cases.Near(t, "rho", g.Rho, result.Value, 1e-4)

	for _, p.Model = range []process.Model{&inPlace{model}, struct{ sloping }{model}} {
		if _, g, err := greeks.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("%T has vega %g and the error %v", p.Model, g.Vega, err)
		}
	}
}
