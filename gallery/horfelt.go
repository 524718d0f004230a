package gallery

import (
	"fmt"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/smoothing"
	"github.com/corridor/corridor/study"
)

func horfelt() []entry {
	return []entry{
		{"horfelt-table-4.1", "Hörfelt (2000), table 4.1, and Kwok, section 1.7: up-and-out calls on 50 dates", table41},
		{"horfelt-table-4.2", "Hörfelt (2000), table 4.2: up-and-out calls on 25 and 5 dates", table42},
		{"horfelt-table-4.3", "Hörfelt (2000), table 4.3: up-and-out calls, varying strike, vol and maturity", table43},
		{"horfelt-table-5.1", "Hörfelt (2000), table 5.1: the lattice on a weekly double barrier", table51},
		{"horfelt-table-5.2", "Hörfelt (2000), table 5.2: the decay of the smoothing tails", table52},
		{"horfelt-table-5.3", "Hörfelt (2000), table 5.3: against the shifted-barrier tree", table53},
		{"horfelt-figure-5.3", "Hörfelt (2000), figure 5.3: smooth tails beyond the barriers", figure53},
		{"horfelt-figures-5.4-5.5", "Hörfelt (2000), figures 5.4 and 5.5: λ = 1/3 and λ = 1/2", func(w *workshop) {
			w.Figure = plots.Figure{w.degrees("1/3", -1, 0, 1, 2, 3), w.degrees("1/2", 1, 2, 3)}
		}},
		{"horfelt-figures-5.6-5.7", "Hörfelt (2000), figures 5.6 and 5.7: λ = 1/6", func(w *workshop) {
			smoothed, against := w.degrees("1/6", 1, 2, 3), w.degrees("1/6", -1, 3)
			smoothed.Title, against.Title = smoothed.Title+", by degree", against.Title+", with and without smoothing"
			w.Figure = plots.Figure{smoothed, against}
		}},
		{"horfelt-orders", "Hörfelt (2000), section 5.6: smoothing and λ = 1/6 together give order 2", func(w *workshop) {
			s := w.study(w.problem("weekly-double-barrier", ""), study.Config{N: []int{4, 8, 16, 32, 64, 128}},
				"lattice:degree=-1,lambda=1/3", "lattice:degree=1,lambda=1/3", "lattice", "fdm")
			w.order(1, float64(s.Series[1].Order), "order with degree 1, λ = 1/3")
			w.Note = "The thesis measures no order. This one is that of its theorem 5.3 for any λ but 1/6."
			w.Figure = plots.Convergence(s)
		}},
	}
}

func figure53(w *workshop) {
	value := func(x float64) float64 { return numeric.CDF(2*(x+1)) - numeric.CDF(2*(x-1.2)) }
	chart := plots.Chart{Title: `Cubic tails with \(\gamma = 3\)`, X: plots.Axis{Label: `\(x\)`}, Y: plots.Axis{Label: "value"},
		Lines: []plots.Line{line("inside the barriers", 0, plots.Smooth, numeric.Even(-1, 1, 100), value)}}
	cut := func(x float64) float64 {
		if x <= -1 || x >= 1 {
			return 0
		}
		return value(x)
	}
	for i, side := range []smoothing.Side{smoothing.Below, smoothing.Above} {
		edge := float64(side)
		tail := smoothing.Smoother{Degree: 3, Gamma: 3}.Cancel(cut, edge, 0.05, side)
		chart.Lines = append(chart.Lines, line([]string{"tail below", "tail above"}[i], i+1, plots.Smooth, numeric.Even(edge, 3*edge, 100), tail.At))
	}
	w.Figure = plots.Figure{chart}
}

// degrees plots the value of the weekly double barrier against n.
func (w *workshop) degrees(lambda string, degrees ...int) plots.Chart {
	p, ns := w.problem("weekly-double-barrier", ""), numeric.Even(3, 40, 37)
	exact := w.value(p, "auto", 0)
	chart := plots.Chart{Title: `\(\lambda\) = ` + lambda, X: plots.Axis{Label: "steps between dates"}, Y: plots.Axis{Label: "value"},
		Lines: []plots.Line{line("exact", 6, plots.Thin, ns, func(float64) float64 { return exact })}}
	for _, degree := range degrees {
		label := fmt.Sprintf("degree %d", degree)
		if degree == smoothing.Off {
			label = "no smoothing"
		}
		chart.Lines = append(chart.Lines, line(label, degree+1, plots.Marked, ns, func(n float64) float64 {
			return w.value(p, fmt.Sprintf("lattice:degree=%d,lambda=%s", degree, lambda), int(n))
		}))
	}
	return chart
}
