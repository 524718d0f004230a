package gallery

import (
	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/study"
)

func kwok() []entry {
	return []entry{
		{"kwok-hazard-bounds", "Kwok, section 1.4: hazard-rate bounds on an up-and-in call", func(w *workshop) {
			p := w.problem("decaying-rate", "")
			w.row("0.516758", w.value(p, "hazard:bound=lower", 64), "lower bound")
			w.row("0.517968", w.value(p, "hazard:bound=upper", 64), "upper bound")
			w.Note = "They enclose the value, 0.5168676."
		}},
		{"kwok-step-table", "Kwok, section 1.6: step calls and their deltas", stepTable},
		{"kwok-step-figures", "Kwok, section 1.6: step calls and their deltas against the price", stepFigures},
		{"kwok-down-and-out", "Kwok, section 1.7: down-and-out calls by the fast Gauss transform", downAndOutTable},
		{"kwok-fgt-figure", "Kwok, section 1.7: error against time for the transform and the shifted tree", func(w *workshop) {
			p := w.problem("discrete-down-out-call", "")
			transform := w.study(p, study.Config{}, "fgt")
			both := w.study(p, study.Config{N: []int{4, 10, 25, 50, 100, 200}}, "lattice:variant=bgk")
			both.Series = append(transform.Series, both.Series...)
			w.Figure = append(plots.Convergence(transform), plots.WorkPrecision(both)...)
		}},
	}
}

func downAndOutTable(w *workshop) {
	for _, row := range table(`
		91  6.187290  6.032026  5.977069  5.807771
		93  5.999755  5.687532  5.584340  5.276814
		95  5.671105  5.081415  4.906789  4.397503
		97  5.167245  4.115815  3.833978  3.059563
		99  4.489172  2.812439  2.336387  1.170793`) {
		for j, monitoring := range []string{"5", "25", "50", "continuous"} {
			p := w.problem("down-out-call", "lower=%s;monitoring=%s", row[0], monitoring)
			w.row(row[j+1], w.value(p, "fgt", 0), "H=%s %s", row[0], monitoring)
		}
	}
}

var stepContracts = [...]struct{ name, settings string }{
	{"vanilla", "occupation_below=;payoff=call(100)"},
	{"proportional step", "payoff=call(100)*exp(-26.34*tau)"},
	{"simple step", "payoff=call(100)*max(1 - 25*tau, 0)"},
	{"barrier", "occupation_below=;payoff=call(100);lower=95"},
}

// stepCall returns the value and delta of one of those contracts.
func (w *workshop) stepCall(contract int, spot float64, o corridor.Options) (value, delta float64) {
	p := w.problem("delayed-barrier", "%s", stepContracts[contract].settings)
	family := func(start float64) (corridor.Problem, error) { q := p; q.Start = start; return q, nil }
	// On the barrier itself, the printed delta is the limit from above.
	if p.Start = spot; spot == 95 {
		spot += 1e-7
	}
	delta, _, err := greeks.Derivative(w.ctx, family, spot, w.scheme("analytic"), o)
	w.Fail(err)
	return w.value(p, "analytic", 0), delta
}

func stepTable(w *workshop) {
	for _, row := range table(`
		85   9.8517   0.4554  1.6062   0.2376  0.7200   0.1730  0       0
		90   12.2641  0.5091  3.2951   0.4602  2.1528   0.4291  0       0
		95   14.9373  0.5597  6.5008   0.8598  5.3548   0.8908  0       1.0058
		96   15.5019  0.5694  7.3603   0.8591  6.2450   0.8895  1.0044  1.0029
		97   16.0760  0.5790  8.2192   0.8587  7.1339   0.8884  2.0060  1.0003
		102  19.0867  0.6247  12.5113  0.8589  11.5668  0.8855  6.9780  0.9892
		105  20.9994  0.6503  15.0904  0.8607  14.2229  0.8855  9.9376  0.9841`) {
		for i, contract := range stepContracts {
			value, delta := w.stepCall(i, w.number(row[0]), tight)
			w.row(row[2*i+1], value, "S=%s %s", row[0], contract.name)
			w.row(row[2*i+2], delta, "S=%s %s, delta", row[0], contract.name)
		}
	}
}

func stepFigures(w *workshop) {
	values := plots.Chart{Title: "Calls struck at 100, with a level at 95", X: plots.Axis{Label: "price"}, Y: plots.Axis{Label: "value"}}
	deltas := plots.Chart{Title: "Their deltas", X: values.X, Y: plots.Axis{Label: "delta"}}
	for i, contract := range stepContracts {
		spots := []float64{75, 80, 84, 87, 90, 92, 94, 94.99, 95, 98, 104, 110, 115}
		delta := plots.Line{Label: contract.name, X: spots, Color: i}
		values.Lines = append(values.Lines, line(contract.name, i, plots.Marked, spots, func(spot float64) float64 {
			value, slope := w.stepCall(i, spot, corridor.Options{})
			delta.Y = append(delta.Y, slope)
			return value
		}))
		deltas.Lines = append(deltas.Lines, delta)
	}
	w.Figure = plots.Figure{values, deltas}
}
