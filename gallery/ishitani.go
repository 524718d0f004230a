package gallery

import (
	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/plots"
)

func ishitani() []entry {
	return []entry{
		{"ishitani-2017", "Ishitani (2017): vega and delta of a down-and-out call by the chain rule", chainRuleTable},
		{"ishitani-2022", "Ishitani (2022), figures 1 to 3: Brownian house-moving", func(w *workshop) {
			figure, err := plots.HouseMoving(1.5, 1)
			w.Figure = figure
			w.Fail(err)
		}},
	}
}

func chainRuleTable(w *workshop) {
	w.Note = "The paper prints six digits and drops trailing zeros; only the digits shown are judged."
	w.chainRule("vega", "vol", 0.15, `
		-0.3  2.02572   2.02592   2.03173  0.00580274
		-0.1  11.8716   11.8716   14.2908  2.41917
		0.1   7.2316    7.2316    29.7194  22.4877
		0.3   -44.3372  -44.3372  22.4359  66.7731`)
	w.chainRule("delta", "start", 100, `
		-0.3  0.016236  0.0162332  0.00952157  -0.0067116
		-0.1  0.205788  0.205789   0.108803    -0.096986
		0.1   0.966049  0.966049   0.457254    -0.508795
		0.3   2.10324   2.10324    0.932094    -1.17115`)
}

// chainRule takes rows of μ, the direct derivative, that by the chain rule, I and B⁻.
func (w *workshop) chainRule(greek, key string, at float64, printed string) {
	for _, row := range table(printed) {
		mu := w.number(row[0])
		family := func(v float64) (corridor.Problem, error) {
			const settings = "rate=0;dividend=%g;vol=0.15;horizon=0.75;payoff=call(105);%s=%g"
			return w.problem("down-out-call", settings, -mu, key, v), w.Err()
		}
		direct, _, err := greeks.Derivative(w.ctx, family, at, w.scheme("analytic"), tight)
		w.Fail(err)
		terms, err := greeks.ChainRule(w.ctx, family, at, w.scheme("spectral"), tight)
		w.Fail(err)
		for i, ours := range []float64{direct, terms.Total(), terms.Interior, terms.Lower} {
			w.row(row[i+1], ours, "%s μ=%g %s", greek, mu, [...]string{"direct", "chain rule", "I", "B⁻"}[i])
		}
	}
}
