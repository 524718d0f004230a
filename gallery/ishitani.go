package gallery

import (
	"math"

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
	w.Note = "At μ = −0.3 the printed direct values are misprints, good to 2e-4 and 4e-6; the chain-rule column is closer."
	for _, row := range []struct {
		key     string
		at, mu  float64
		printed [4]float64 // direct, chain rule, I, B⁻
	}{
		{"vol", 0.15, -0.3, [4]float64{2.02572, 2.02592, 2.03173, 0.00580274}},
		{"vol", 0.15, -0.1, [4]float64{11.8716, 11.8716, 14.2908, 2.41917}},
		{"vol", 0.15, 0.1, [4]float64{7.2316, 7.2316, 29.7194, 22.4877}},
		{"vol", 0.15, 0.3, [4]float64{-44.3372, -44.3372, 22.4359, 66.7731}},
		{"start", 100, -0.3, [4]float64{0.016236, 0.0162332, 0.00952157, -0.0067116}},
		{"start", 100, -0.1, [4]float64{0.205788, 0.205789, 0.108803, -0.096986}},
		{"start", 100, 0.1, [4]float64{0.966049, 0.966049, 0.457254, -0.508795}},
		{"start", 100, 0.3, [4]float64{2.10324, 2.10324, 0.932094, -1.17115}},
	} {
		family := func(v float64) (corridor.Problem, error) {
			return w.problem("down-out-call", "rate=0;dividend=%g;vol=0.15;horizon=0.75;payoff=call(105);%s=%g", -row.mu, row.key, v), w.Err()
		}
		direct, _, err := greeks.Derivative(w.ctx, family, row.at, w.scheme("analytic"), corridor.Options{Tol: 1e-9})
		w.Fail(err)
		terms, err := greeks.ChainRule(w.ctx, family, row.at, w.scheme("spectral"), corridor.Options{Tol: 1e-8})
		w.Fail(err)
		name, misprint := "vega", 2e-4
		if row.key == "start" {
			name, misprint = "delta", 4e-6
		}
		for i, ours := range []float64{direct, terms.Total(), terms.Interior, terms.Lower} {
			// Six digits are printed, and the small values share the error of the misprinted one.
			tolerance := max(1e-5*math.Abs(ours), misprint/4)
			if i == 0 && row.mu == -0.3 {
				tolerance = misprint
			}
			w.row(row.printed[i], ours, tolerance, "%s μ=%g %s", name, row.mu, [...]string{"direct", "chain rule", "I", "B⁻"}[i])
		}
	}
}
