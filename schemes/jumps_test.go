package schemes_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

// levyModels are the keys of each model with jumps, beside those of a market.
var levyModels = map[string]string{
	"merton":         `"vol": 0.15, "jump_rate": 1, "jump_mean": -0.1, "jump_vol": 0.2`,
	"kou":            `"vol": 0.15, "jump_rate": 3, "jump_up": 0.3, "jump_up_mean": 0.025, "jump_down_mean": 0.08`,
	"nig":            `"nig_alpha": 15, "nig_beta": -5, "nig_delta": 0.5`,
	"cgmy":           `"cgmy_c": 4, "cgmy_g": 50, "cgmy_m": 60, "cgmy_y": 0.7`,
	"variance-gamma": `"vg_sigma": 0.16, "vg_nu": 0.1, "vg_theta": -0.2`,
}

func withJumps(model string, settings ...string) (corridor.Problem, error) {
	text := fmt.Sprintf(`{"model": %q, "start": 100, "rate": 0.05, "dividend": 0.02, "horizon": 1, %s}`, model, levyModels[model])
	spec, err := problemfile.Read(strings.NewReader(text), model)
	for _, setting := range settings {
		if key, value, _ := strings.Cut(setting, "="); err == nil {
			spec, err = spec.With(key, value)
		}
	}
	if err != nil {
		return corridor.Problem{}, err
	}
	return spec.Problem()
}

func jumping(t *testing.T, model string, settings ...string) corridor.Problem {
	t.Helper()
	p, err := withJumps(model, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestJumpCases(t *testing.T) {
	cases.Check(t, schemes.Auto{}, 1e-9, "levy", "jump-walls")
}

// The values are from a recursion of Hilbert transforms (Feng and Linetsky 2008).
func TestEstimatesOnManyDates(t *testing.T) {
	for _, c := range []struct {
		model      string
		settings   []string
		value, tol float64
	}{
		{"kou", []string{"monitoring=50", "vol=0.1", "jump_down_mean=1/12"}, 8.8628668589292, 1e-12},
		{"nig", []string{"monitoring=50"}, 8.9722426661377, 1e-12},
		{"cgmy", []string{"monitoring=50"}, 9.133790545186, 1e-11},
		{"variance-gamma", []string{"monitoring=252"}, 8.05795060659, 1e-6},
	} {
		p := jumping(t, c.model, append(c.settings, "lower=80", "payoff=call(100)")...)
		cases.Case{ID: c.model, Value: c.value, Uncertainty: 5e-13}.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: c.tol}), c.tol)
	}
}

func TestOrdersWithJumpsAcrossWalls(t *testing.T) {
	if testing.Short() {
		t.Skip("refines six times")
	}
	for _, id := range []string{"kou-growing-barriers", "merton-curved", "kou-down-out-put-rebate"} {
		c := cases.Get(t, "jump-walls/"+id)
		cases.Near(t, "fdm's order on "+id, c.Order(t, scheme(t, "fdm"), 128, 256, 512), 2, 0.2)
		if order := c.Order(t, scheme(t, "spectral"), 3, 4, 6, 8); order < 6 {
			t.Errorf("spectral has order %.1f on %s", order, id)
		}
	}
}

// forward is paid as a martingale would be, so that no boundary changes its value.
var forward = []string{"payoff=x", "rebate=x*exp(-0.02*(1 - t))"}

func TestOvershootKeepsAMartingale(t *testing.T) {
	want := cases.Case{Value: 100 * math.Exp(-0.02)}
	for _, c := range []struct {
		model, scheme string
		tol           float64
		settings      []string
	}{
		{"kou", "spectral", 1e-9, []string{"upper=113 + 13*(t > 0.749)"}},
		{"merton", "spectral", 1e-9, []string{"lower=90 - 10*t^2", "window=[0.2, 0.7]"}},
		{"kou", "fdm", 1e-6, []string{"lower=85 + 5*sin(3*t)", "upper=125"}},
		{"merton", "markovchain", 1e-9, []string{"lower=90", "monitoring=6"}},
		{"merton", "fgt", 1e-8, []string{"lower=90", "monitoring=6"}},
		{"nig", "fourier", 1e-9, []string{"lower=90 + 5*t", "upper=120", "monitoring=[0.1, 0.15, 0.7]"}},
		{"cgmy", "fourier", 1e-9, []string{"upper=101", "monitoring=30"}},
		{"variance-gamma", "fourier", 1e-7, []string{"lower=85", "monitoring=52"}},
	} {
		want.ID = c.model + " " + strings.Join(c.settings, " ")
		want.Judge(t, cases.Solve(t, jumping(t, c.model, append(c.settings, forward...)...), scheme(t, c.scheme), corridor.Options{Tol: c.tol}), c.tol)
	}
}

func TestDatesTendToContinuousMonitoring(t *testing.T) {
	if testing.Short() {
		t.Skip("takes thousands of dates")
	}
	c := cases.Get(t, "jump-walls/kou-up-out-call")
	var gaps []float64
	for _, m := range []int{256, 1024, 4096} {
		c.Problem.Dates = corridor.EvenDates(m, 1)
		gaps = append(gaps, cases.Solve(t, c.Problem, schemes.Auto{}, corridor.Options{Tol: 1e-7}).Value-c.Value)
	}
	for i, gap := range gaps[1:] {
		cases.Near(t, "the order in the dates", math.Log(gaps[i]/gap)/math.Log(4), 0.5, 0.02)
	}
}

func TestMonteCarloDrawsJumps(t *testing.T) {
	for _, id := range []string{"levy/kou-down-out-call-monthly", "levy/nig-down-out-call-monthly", "levy/vg-up-out-call-quarterly", "jump-walls/kou-double-touch", "jump-walls/merton-overshoot"} {
		c, paths := cases.Get(t, id), 200_000
		if testing.Short() {
			paths = 5000
		}
		r := cases.Solve(t, c.Problem, scheme(t, "montecarlo"), corridor.Options{N: paths})
		cases.Near(t, id, r.Value, c.Value, 4*r.ErrorEstimate)
	}
}

func TestHeavyTailsKeepTheForward(t *testing.T) {
	for _, settings := range [][]string{
		{"kou", "jump_up_mean=0.45"}, {"kou", "vol=250%"}, {"nig", "nig_alpha=3", "nig_beta=0.5"}, {"cgmy", "cgmy_c=0.1", "cgmy_g=1", "cgmy_m=3"},
	} {
		p := jumping(t, settings[0], append(settings[1:], "payoff=x", "lower=1e-30", "monitoring=4")...)
		cases.Case{ID: fmt.Sprint(settings), Value: 100 * math.Exp(-0.02)}.Judge(t, cases.Solve(t, p, scheme(t, "fourier"), corridor.Options{Tol: 1e-8}), 1e-8)
	}
}

func TestAPriceWithoutAMeanIsRefusedByName(t *testing.T) {
	for model, setting := range map[string]string{"kou": "jump_up_mean=1", "nig": "nig_alpha=0.9", "cgmy": "cgmy_m=1", "variance-gamma": "vg_nu=100"} {
		settings := []string{setting}
		if other, ok := map[string]string{"nig": "nig_beta=0", "variance-gamma": "vg_theta=0.1"}[model]; ok {
			settings = append(settings, other)
		}
		key, _, _ := strings.Cut(setting, "=")
		if _, err := withJumps(model, settings...); !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), key+": ") || !strings.Contains(err.Error(), "without a mean") {
			t.Errorf("%s gave %v", setting, err)
		}
	}
}

func TestInfinitelyManyJumpsNeedDates(t *testing.T) {
	for _, model := range []string{"nig", "cgmy", "variance-gamma"} {
		if err := corridor.Check(jumping(t, model, "lower=90"), schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(err.Error(), "dates") {
			t.Errorf("%s gave %v", model, err)
		}
	}
}
