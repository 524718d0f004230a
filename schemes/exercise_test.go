package schemes_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/paths"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

func TestExerciseCases(t *testing.T) {
	cases.Check(t, schemes.Auto{}, 1e-9, "exercise")
	cases.Check(t, scheme(t, "spectral"), 1e-8, "exercise")
	for _, c := range cases.Load(t, "exercise") {
		for _, name := range []string{"markovchain", "fgt", "fdm", "lattice"} {
			declines := c.Problem.American && (name == "markovchain" || name == "fgt" || name == "lattice" && c.Problem.KnockIn)
			if !testing.Short() && !declines && c.Problem.Horizon < 10 {
				c.Judge(t, cases.Solve(t, c.Problem, scheme(t, name), corridor.Options{Tol: 1e-4}), 1e-4)
			}
		}
	}
}

func TestOrdersWithExercise(t *testing.T) {
	for _, c := range []struct {
		id, scheme  string
		least, most float64
		ns          []int
	}{
		{"bermudan-put", "fdm", 1.8, 2.2, []int{16, 32, 64}},
		{"bermudan-put", "lattice", 1.7, 3.5, []int{16, 32, 64, 128}},
		{"bermudan-put", "markovchain", 8, 99, []int{42, 56, 70}},
		{"bermudan-put", "fgt", 8, 99, []int{48, 64, 80}},
		{"bermudan-put", "spectral", 6, 99, []int{3, 4, 6, 8}},
		{"dividends-down-out-call", "fdm", 1.8, 2.2, []int{32, 64, 128}},
		{"dividends-monthly-barrier", "lattice", 1.7, 3.5, []int{16, 32, 64, 128}},
		{"put", "binomial", 0.85, 1.15, []int{64, 256, 1024}},
		{"put", "trinomial", 0.85, 1.15, []int{64, 256, 1024}},
		{"put", "lattice", 0.85, 1.15, []int{64, 256, 1024}},
		{"put", "fdm", 1.7, 2.3, []int{32, 128, 512}},
		{"put", "spectral", 6, 99, []int{4, 8, 16}},
	} {
		if order := cases.Get(t, "exercise/"+c.id).Order(t, scheme(t, c.scheme), c.ns...); !(order >= c.least && order <= c.most) {
			t.Errorf("%s has order %.2f on %s, want %g to %g", c.scheme, order, c.id, c.least, c.most)
		}
	}
}

// option is a put or a call with a strike of 100, under gbm or CEV, and perhaps a curved barrier.
type option struct {
	start, rate, yield, vol, horizon float64
	call, cev                        bool
	barrier                          string
}

func drawOption(seed int) option {
	r := rand.New(rand.NewPCG(uint64(seed), 18))
	between := func(lo, hi float64) float64 { return math.Round(1e3*(lo+(hi-lo)*r.Float64())) / 1e3 }
	o := option{start: between(88, 112), rate: between(-0.02, 0.12), yield: between(-0.02, 0.1), vol: between(0.15, 0.4), horizon: between(0.3, 2),
		call: r.IntN(3) == 0, cev: seed%3 == 2}
	switch seed % 4 {
	case 1:
		o.barrier = fmt.Sprintf(`, "upper": "%g + %g*sin(2*t)"`, between(125, 150), between(-8, 8))
	case 3:
		o.barrier = fmt.Sprintf(`, "lower": "%g*exp(%g*t^2)"`, between(55, 75), between(-0.05, 0.05))
	}
	return o
}

func (o option) problem(t *testing.T, exercise string) corridor.Problem {
	model := fmt.Sprintf(`"model": "gbm", "rate": %g, "dividend": %g, "vol": %g`, o.rate, o.yield, o.vol)
	if o.cev {
		model = fmt.Sprintf(`"model": "diffusion", "potential": %g, "drift": "(%g)*x", "vol": "%g*sqrt(x)"`, o.rate, o.rate-o.yield, 10*o.vol)
	}
	payoff := map[bool]string{false: "put", true: "call"}[o.call]
	return cases.Parse(t, fmt.Sprintf(`{%s, "start": %g, "horizon": %g, "payoff": "%s(100)", "exercise": "%s"%s}`, model, o.start, o.horizon, payoff, exercise, o.barrier))
}

func TestPropertiesOfExercise(t *testing.T) {
	const tol = 1e-8
	count := 24
	if testing.Short() {
		count = 1
	}
	for seed := range count {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			o := drawOption(seed)
			value := func(p corridor.Problem) float64 {
				return cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: tol}).Value
			}
			p := o.problem(t, "american")
			american := cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{Tol: tol})
			slack := 3 * tol * max(1, american.Value)
			ladder := []float64{value(o.problem(t, "european"))}
			for _, dates := range []string{"16", "32", "64", "128"} {
				ladder = append(ladder, value(o.problem(t, dates)))
			}
			for i, v := range append(ladder[1:], american.Value) {
				if v < ladder[i]-slack {
					t.Errorf("more rights lowered the value from %.9f to %.9f", ladder[i], v)
				}
			}
			if paid := p.Payoff.At(0, p.Start); american.Value < paid {
				t.Errorf("the value %g is below the payoff %g", american.Value, paid)
			}
			// Bermudans err like 1/m and then m^−1½. Where the holder stops on touching a barrier they err like 1/√m, which is left out.
			if p.Payoff.At(0, p.Lower.Or(100).At(0, 0))+p.Payoff.At(0, p.Upper.Or(100).At(0, 0)) == 0 {
				first, second := 2*ladder[3]-ladder[2], 2*ladder[4]-ladder[3]
				cases.Near(t, "the limit of the Bermudans", second+(second-first)/(2*math.Sqrt2-1), american.Value, (american.Value-ladder[4])/8+10*slack)
			}
			if !o.cev && o.barrier == "" {
				twin := option{start: 1e4 / o.start, rate: o.yield, yield: o.rate, vol: o.vol, horizon: o.horizon, call: !o.call}
				cases.Near(t, "put-call symmetry", value(twin.problem(t, "american"))*o.start/100, american.Value, slack)
			}
			checkPasting(t, p, american.Exercise)
			if t.Failed() {
				t.Logf("%+v", o)
			}
		})
	}
}

// checkPasting starts a little outside each free end of a region. The value exceeds the payoff there by the square of the distance.
func checkPasting(t *testing.T, p corridor.Problem, regions []corridor.ExerciseRegion) {
	for _, r := range regions {
		for side, end := range [2]float64{r.From, r.To} {
			if lower, upper := p.Boundaries(0); r.Time > 0 || end < max(60, 1.02*lower) || end > min(160, 0.98*upper) || r.To-r.From < 2 {
				continue
			}
			var excess [2]float64
			for i := range excess {
				p.Start = end + float64(2*side-1)*0.1*float64(i+1)
				excess[i] = cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-9}).Value - p.Payoff.At(0, p.Start)
			}
			cases.Near(t, "the ratio of the excess at twice the distance", excess[1]/excess[0], 4, 0.15)
		}
	}
}

const americanPut = `{"model": "gbm", "start": 100, "rate": 0.05, "vol": 0.25, "horizon": 1, "exercise": "american", "payoff": "put(100)"}`

// varied returns the American put with some keys replaced.
func varied(t *testing.T, settings ...string) corridor.Problem {
	t.Helper()
	spec, err := problemfile.Read(strings.NewReader(americanPut), "put")
	for _, setting := range settings {
		if key, value, _ := strings.Cut(setting, "="); err == nil {
			spec, err = spec.With(key, value)
		}
	}
	p, failure := spec.Problem()
	if err = errors.Join(err, failure); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestExerciseThatIsABarrierInDisguise(t *testing.T) {
	for name, twins := range map[string][2][]string{
		"a digital is a one-touch":  {{"payoff=x < 85"}, {"exercise=", "payoff=0", "lower=85", "rebate=1"}},
		"a cap is reached and held": {{"payoff=min(call(100), 20)"}, {"exercise=", "payoff=call(100)", "upper=120", "rebate=20"}},
		"a peak likewise":           {{"start=90", "payoff=max(10 - abs(x - 100), 0)"}, {"start=90", "exercise=", "payoff=call(90)", "upper=100", "rebate=10"}},
		"a mirror is no better":     {{"lower=80", "reflect=lower"}, {"lower=80"}},
		"a call stops only before a dividend": {{"payoff=call(90)", "cash_dividends=[[0.5, 6]]"},
			{"payoff=call(90)", "cash_dividends=[[0.5, 6]]", "exercise=[0.5 - 1e-10]"}},
		"a knock-in deep in the region": {{"lower=70", "knock=in"}, {"exercise=", "payoff=0", "lower=70", "rebate=30"}},
		"a knock-in on every date":      {{"lower=1e4", "knock=in", "monitoring=4", "exercise=4"}, {"exercise=4"}},
	} {
		o := corridor.Options{Tol: 1e-8}
		if !testing.Short() {
			cases.Near(t, name, cases.Solve(t, varied(t, twins[0]...), schemes.Auto{}, o).Value, cases.Solve(t, varied(t, twins[1]...), schemes.Auto{}, o).Value, 3e-7)
		}
	}
}

func TestFrontiersAgreeWithComplementarity(t *testing.T) {
	for name, settings := range map[string][]string{
		"two boundaries":      {"rate=-0.01", "dividend=-0.02", "vol=0.2", "horizon=3", "start=70"},
		"two regions":         {"payoff=abs(x - 100)", "dividend=0.05"},
		"dividends":           {"cash_dividends=[[0.3, 2], [0.8, 2.5]]"},
		"a rate that crosses": {"rate=0.06*(0.6 - t)"},
		"a rich rebate":       {"lower=70", "rebate=40"},
		"a window":            {"lower=88", "window=[0.3, 0.7]"},
		"a curved knock-in":   {"lower=80 + 10*t", "knock=in", "rebate=1"},
		"a Bermudan knock-in": {"lower=85", "knock=in", "exercise=6"},
	} {
		t.Run(name, func(t *testing.T) {
			if t.Parallel(); testing.Short() {
				t.Skip("slow under the race detector")
			}
			p := varied(t, settings...)
			high, low := cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{Tol: 1e-9}), cases.Solve(t, p, scheme(t, "fdm"), corridor.Options{Tol: 1e-5})
			cases.Near(t, name, high.Value, low.Value, low.ErrorEstimate+high.ErrorEstimate)
		})
	}
}

func TestDividendsThatRuinThePrice(t *testing.T) {
	// With the dividend on the horizon, the price ends as a call on it.
	o := corridor.Options{Tol: 1e-9}
	call := cases.Solve(t, varied(t, "exercise=", "payoff=call(90)"), schemes.Auto{}, o).Value
	cases.Near(t, "the price", cases.Solve(t, varied(t, "exercise=", "payoff=x", "cash_dividends=[[1, 90]]"), schemes.Auto{}, o).Value, call, 1e-7)
	// And earlier on, it is a martingale from then.
	call = cases.Solve(t, varied(t, "exercise=", "payoff=call(90)", "horizon=0.5"), schemes.Auto{}, o).Value
	for _, name := range []string{"markovchain", "spectral", "fgt"} {
		cases.Near(t, name, cases.Solve(t, varied(t, "exercise=", "payoff=x", "cash_dividends=[[0.5, 90]]"), scheme(t, name), o).Value, call, 1e-7)
	}
}

func TestBermudansUnderMerton(t *testing.T) {
	jumps := []string{"model=merton", "jump_rate=1", "jump_mean=-0.1", "jump_vol=0.2"}
	o := corridor.Options{Tol: 1e-9}
	early := cases.Solve(t, varied(t, append(jumps, "payoff=call(100)", "exercise=6")...), schemes.Auto{}, o).Value
	cases.Near(t, "a call, which is never exercised", early, cases.Solve(t, varied(t, append(jumps, "payoff=call(100)", "exercise=")...), schemes.Auto{}, o).Value, 1e-7)
	put := varied(t, append(jumps, "exercise=6", "cash_dividends=[[0.4, 2]]")...)
	cases.Near(t, "two kernels", cases.Solve(t, put, scheme(t, "fgt"), o).Value, cases.Solve(t, put, scheme(t, "markovchain"), o).Value, 1e-7)
}

func TestGreeksBesideTheExerciseBoundary(t *testing.T) {
	boundary := cases.Solve(t, varied(t), schemes.Auto{}, corridor.Options{Tol: 1e-10}).Exercise[0].To
	for _, name := range []string{"premium", "spectral"} {
		for _, side := range []float64{-1, 1} {
			p := varied(t, fmt.Sprint("start=", boundary+side*2e-3))
			_, g, err := greeks.SolveFor(t.Context(), p, scheme(t, name), corridor.Options{}, greeks.Delta, greeks.Gamma, greeks.Theta)
			if err != nil {
				t.Fatal(name, side, err)
			}
			// On the boundary theta vanishes, so the equation gives gamma.
			gamma := max(side, 0) * 2 * 0.05 * 100 / (0.25 * 0.25 * boundary * boundary)
			cases.Near(t, name+": delta", g.Delta, -1+gamma*2e-3, 2e-6)
			cases.Near(t, name+": gamma", g.Gamma, gamma, 1e-5)
			cases.Near(t, name+": theta", g.Theta, 0, 2e-3)
		}
	}
}

func TestWhatCannotExerciseSaysSo(t *testing.T) {
	for reason, p := range map[string]corridor.Problem{"American exercise": varied(t, "lower=80"), "exercise dates": varied(t, "exercise=4", "lower=80"),
		"cash dividends": varied(t, "exercise=", "cash_dividends=[[0.5, 1]]", "lower=80")} {
		_, sampling := paths.Survivors(p, 4)
		failures := []error{sampling}
		for _, name := range []string{"analytic", "montecarlo", "fortet", "hazard"} {
			failures = append(failures, corridor.Check(p, scheme(t, name), corridor.Options{}))
		}
		for i, err := range failures {
			if !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(err.Error(), reason) {
				t.Errorf("method %d gave %v, want a mention of %s", i, err, reason)
			}
		}
	}
}

func TestExerciseThatStrainsTheFrontier(t *testing.T) {
	// Where the drift is strong or the horizon long, a put is the perpetual one.
	perpetual := func(rate, vol float64) float64 {
		power := 2 * rate / (vol * vol)
		return 100 / (1 + power) * math.Pow(power/(1+power), power)
	}
	// A digital just below the start is a one-touch.
	touch := cases.Solve(t, varied(t, "vol=0.005", "exercise=", "payoff=0", "lower=99.99", "rebate=1"), scheme(t, "analytic"), corridor.Options{Tol: 1e-10})
	for settings, want := range map[string]float64{
		"rate=0.4 vol=0.1 horizon=10 upper=150": perpetual(0.4, 0.1),
		"rate=0.1 horizon=1000":                 perpetual(0.1, 0.25),
		"vol=0.005 payoff=x<99.99":              touch.Value,
	} {
		t.Run(settings, func(t *testing.T) {
			if t.Parallel(); testing.Short() {
				t.Skip("takes fine grids")
			}
			cases.Case{ID: settings, Value: want}.Judge(t, cases.Solve(t, varied(t, strings.Fields(settings)...), scheme(t, "spectral"), corridor.Options{Tol: 1e-6}), 1e-6)
		})
	}
}

func TestRegionsOfExercise(t *testing.T) {
	call := cases.Solve(t, varied(t, "payoff=call(100)", "horizon=10", "cash_dividends=[[9.85, 3]]"), schemes.Auto{}, corridor.Options{})
	if len(call.Exercise) == 0 || slices.ContainsFunc(call.Exercise, func(r corridor.ExerciseRegion) bool { return !math.IsInf(r.To, 1) }) {
		t.Errorf("a call is exercised in %v", call.Exercise)
	}
	// With no rate, the perpetual put stops at K·p/(p + 1), where p = −2·dividend/vol² − 1.
	put := cases.Solve(t, varied(t, "horizon=inf", "rate=0", "dividend=-0.05", "vol=0.2"), schemes.Auto{}, corridor.Options{})
	cases.Near(t, "the perpetual boundary", put.Exercise[0].To, 60, 1e-2)
}
