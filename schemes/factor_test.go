package schemes_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

func example(t *testing.T, name string, settings ...string) corridor.Problem {
	t.Helper()
	p, err := problemfile.LoadProblem(name, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func exactly(t *testing.T, p corridor.Problem) cases.Case {
	t.Helper()
	r := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-9})
	return cases.Case{Value: r.Value, Uncertainty: r.ErrorEstimate}
}

func TestSecondFactorCases(t *testing.T) {
	cases.Check(t, schemes.Auto{}, 1e-6, "second-factor")
	cases.Check(t, scheme(t, "spectral"), 1e-7, "two-factor")
}

// With no noise of its own, the second factor is a curve in t, which one factor can take.
func TestAQuietFactorIsATermStructure(t *testing.T) {
	twins := map[string][2][]string{
		"heston": {{"variance=0.09", "variance_vol=1e-9"}, {"variance=", "variance_mean=", "variance_reversion=", "variance_vol=", "vol=sqrt(0.04 + 0.05*exp(-1.5*t))"}},
		"vasicek": {{"rate_vol=0", "correlation=0", "knock=", "upper=", "lower=85"},
			{"rate_mean=", "rate_reversion=", "rate_vol=", "rate=0.05 - 0.02*exp(-0.4*t)", "knock=", "upper=", "lower=85"}},
	}
	for i, contract := range [][]string{
		{"upper=140 - 10*t^2", "rebate_lower=3"}, {"rebate=2"}, {"monitoring=6", "knock=in"}, {"window=[0.2, 0.7]", "running=x/100"}, {"running=95 < x < 110"}, {"reflect=lower"},
		{"payoff=put(100)", "exercise=4", "knock=in"}, {"cash_dividends=[[0.4, 3]]", "start=[95, 105]"},
	} {
		for name, twin := range twins {
			t.Run(fmt.Sprint(name, contract), func(t *testing.T) {
				if t.Parallel(); testing.Short() && i > 0 {
					t.Skip("one contract is enough to find a race")
				}
				p, want := example(t, name, append(twin[0], contract...)...), exactly(t, example(t, name, append(append([]string{"model=gbm", "correlation="}, twin[1]...), contract...)...))
				want.Judge(t, cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{Tol: 1e-5}), 1e-5)
				cases.Near(t, "fdm", cases.Solve(t, p, scheme(t, "fdm"), corridor.Options{N: 48}).Value, want.Value, 1e-3*max(want.Value, 10))
			})
		}
	}
}

// survival is that between 85 and 120 with no correlation and no drift: each sine decays on the clock of the variance (Lipton 2001).
func survival(start, variance, vol, horizon float64) (sum float64) {
	const reversion, mean = 1.5, 0.04
	width, place := math.Log(120.0/85), math.Log(start/85)
	for k := 1.0; k < 4000; k++ {
		wave := k * math.Pi / width
		rate := (wave*wave + 0.25) / 2
		root := math.Sqrt(reversion*reversion + 2*vol*vol*rate)
		decay := math.Exp(-root * horizon)
		below := root + reversion + (root-reversion)*decay
		logBond := 2*reversion*mean/(vol*vol)*(math.Log(2*root/below)+(reversion-root)*horizon/2) - 2*rate*(1-decay)/below*variance
		sum += wave / (width * rate) * (1 - math.Cos(k*math.Pi)*math.Exp(-width/2)) * math.Exp(place/2+logBond) * math.Sin(wave*place)
	}
	return sum
}

func TestTheTimeChangeSeries(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a dozen solves")
	}
	for _, vol := range []float64{0.3, 0.9} {
		p := example(t, "heston", "rate=0", "correlation=0", "upper=120", "payoff=1", fmt.Sprint("variance_vol=", vol))
		want := cases.Case{Value: survival(100, 0.04, vol, 1)}
		want.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-8}), 1e-8)
		want.Judge(t, cases.Solve(t, p, scheme(t, "fdm"), corridor.Options{Tol: 1e-4}), 1e-4)

		laws, err := corridor.LawsAt(t.Context(), p, []float64{0.6, 0.1}, schemes.Auto{}, corridor.Options{})
		plane, planeErr := corridor.SolvePlane(t.Context(), p, schemes.Auto{}, corridor.Options{})
		_, g, greeksErr := greeks.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{})
		if err = errors.Join(err, planeErr, greeksErr); err != nil {
			t.Fatal(err)
		}
		for i, time := range laws.Times {
			cases.Near(t, "survival", laws.Survival[i], survival(100, 0.04, vol, time), 1e-6)
		}
		for _, at := range [][2]int{{1, 0}, {60, 30}, {110, 60}} {
			cases.Near(t, "the plane", plane.Values[at[1]][at[0]], survival(plane.X[at[0]], plane.Z[at[1]], vol, 1), 1e-4)
		}
		const h = 1e-3
		at := func(start, sigma, horizon float64) float64 { return survival(start, sigma*sigma, vol, horizon) }
		cases.Near(t, "delta", g.Delta, (at(100+h, 0.2, 1)-at(100-h, 0.2, 1))/(2*h), 1e-6)
		cases.Near(t, "gamma", g.Gamma, (at(100+h, 0.2, 1)-2*want.Value+at(100-h, 0.2, 1))/(h*h), 1e-6)
		cases.Near(t, "vega", g.Vega, (at(100, 0.2+h/10, 1)-at(100, 0.2-h/10, 1))/(h/5), 1e-4)
		cases.Near(t, "theta", g.Theta, (at(100, 0.2, 1-h)-at(100, 0.2, 1+h))/(2*h), 1e-4)
	}
}

// Where the variance rests near 0, paths outlast a corridor that its mean would drain. The value is from the same series.
func TestPathsLingerInANarrowCorridor(t *testing.T) {
	p := example(t, "heston", "variance=0.02", "variance_mean=0.02", "variance_reversion=1", "variance_vol=0.8", "correlation=0",
		"rate=0.03", "dividend=0.03", "lower=97.5", "upper=102.5", "payoff=1")
	cases.Case{Value: 0.05923994, Uncertainty: 1e-8}.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-4}), 1e-4)
}

func TestOrdersWithASecondFactor(t *testing.T) {
	if testing.Short() {
		t.Skip("refines each splitting")
	}
	for _, id := range []string{"heston-down-out-call", "heston-up-out-call", "heston-variance-reaches-zero", "vasicek-double"} {
		c := cases.Get(t, "second-factor/"+id)
		for _, name := range []string{"fdm", "fdm:splitting=craig-sneyd"} {
			cases.Near(t, name+" on "+id, c.Order(t, scheme(t, name), 32, 64, 128), 2, 0.25)
		}
	}
	if order := cases.Get(t, "second-factor/heston-double-no-touch").Order(t, scheme(t, "spectral"), 3, 4, 6, 8); order < 7 {
		t.Errorf("spectral has order %.1f", order)
	}
	// On one grid, Douglas differs from a scheme of order 2 by its own error in time.
	p := example(t, "heston")
	gap := func(n int) float64 {
		return cases.Solve(t, p, scheme(t, "fdm:splitting=douglas"), corridor.Options{N: n}).Value - cases.Solve(t, p, scheme(t, "fdm:splitting=craig-sneyd"), corridor.Options{N: n}).Value
	}
	cases.Near(t, "the order of Douglas", math.Log2(gap(64)/gap(128)), 1, 0.15)
}

func TestMonteCarloAgreesOnACurvedCorridor(t *testing.T) {
	for name, paths := range map[string]int{"heston": 100_000, "vasicek": 60_000} {
		if testing.Short() {
			paths = 500
		}
		p := example(t, name, "knock=", "lower=80 + 5*sin(3*t)", "upper=140 - 10*t^2", "rebate_lower=2")
		sampled := cases.Solve(t, p, scheme(t, "montecarlo"), corridor.Options{N: paths})
		cases.Near(t, name, sampled.Value, cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{Tol: 1e-4}).Value, 3.5*sampled.ErrorEstimate)
	}
}

// The values are those of Andersen (2008), cases I and III.
func TestHestonsClosedForm(t *testing.T) {
	for settings, want := range map[[5]string]float64{
		{"horizon=10", "variance_reversion=0.5", "correlation=-0.9", "variance=0.04", "variance_mean=0.04"}: 13.085,
		{"horizon=5", "variance_reversion=1", "correlation=-0.3", "variance=0.09", "variance_mean=0.09"}:    21.795,
	} {
		p := example(t, "heston", append(settings[:], "lower=", "rate=0", "variance_vol=1")...)
		cases.Near(t, settings[0], cases.Solve(t, p, scheme(t, "analytic"), corridor.Options{Tol: 1e-12}).Value, want, 5e-4)
	}
	for _, payoff := range []string{"put(70)", "x > 110", "x*(x < 90)", "min(call(95), 20) - 3"} {
		p := example(t, "heston", "lower=", "payoff="+payoff)
		want := cases.Case{ID: payoff, Value: cases.Solve(t, p, scheme(t, "analytic"), corridor.Options{Tol: 1e-12}).Value}
		want.Judge(t, cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{}), 1e-6)
	}
}

func TestAnEndlessProblemUnderHeston(t *testing.T) {
	if testing.Short() {
		t.Skip("marches for centuries")
	}
	// With no noise in the variance, the touch is worth (barrier/start)^(2·rate/variance).
	p := example(t, "heston", "horizon=inf", "variance_vol=1e-9", "rebate=1")
	cases.Case{Value: math.Pow(0.85, 2.5)}.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-5}), 1e-5)
}
