package gallery

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/smoothing"
	"github.com/corridor/corridor/study"
)

func horfelt() []entry {
	return []entry{
		{"horfelt-table-4.1", "Hörfelt (2000), table 4.1, and Kwok, section 1.7: up-and-out calls on 50 dates", func(w *workshop) {
			w.upAndOut(100, 0.3, 0.2, 50, [][5]float64{
				{155, 12.775, 12.891, 12.905, 12.894}, {150, 12.240, 12.426, 12.448, 12.431}, {145, 11.395, 11.676, 11.707, 11.684},
				{140, 10.144, 10.541, 10.581, 10.551}, {135, 8.433, 8.947, 8.994, 8.959}, {130, 6.314, 6.909, 6.959, 6.922},
				{125, 4.012, 4.605, 4.649, 4.616}, {120, 1.938, 2.410, 2.442, 2.418}, {115, 0.545, 0.803, 0.819, 0.807}, {112, 0.127, 0.257, 0.264, 0.260}})
		}},
		{"horfelt-table-4.2", "Hörfelt (2000), table 4.2: up-and-out calls on 25 and 5 dates", func(w *workshop) {
			w.upAndOut(100, 0.3, 0.2, 25, [][5]float64{{130, 6.314, 7.124, 7.221, 7.148}, {125, 4.012, 4.829, 4.918, 4.851},
				{120, 1.938, 2.600, 2.669, 2.616}, {115, 0.545, 0.916, 0.950, 0.925}, {112, 0.127, 0.320, 0.336, 0.329}})
			w.upAndOut(100, 0.3, 0.2, 5, [][5]float64{{130, 6.314, 7.837, 8.286, 7.934}, {125, 4.012, 5.622, 6.062, 5.721},
				{120, 1.938, 3.326, 3.683, 3.409}, {115, 0.545, 1.404, 1.624, 1.481}, {112, 0.127, 0.622, 0.751, 0.708}})
		}},
		{"horfelt-table-4.3", "Hörfelt (2000), table 4.3: up-and-out calls, varying strike, vol and maturity", func(w *workshop) {
			w.upAndOut(100, 0.3, 1, 250, [][5]float64{{155, 6.798, 7.270, 7.290, 7.274}, {140, 2.916, 3.251, 3.265, 3.254}, {125, 0.566, 0.693, 0.699, 0.695}})
			w.upAndOut(100, 0.6, 0.2, 50, [][5]float64{{140, 3.766, 4.516, 4.578, 4.531}, {130, 1.576, 2.086, 2.130, 2.097}, {120, 0.331, 0.541, 0.561, 0.546}})
			w.upAndOut(90, 0.6, 0.2, 50, [][5]float64{{140, 7.171, 8.277, 8.354, 8.296}, {130, 3.653, 4.550, 4.608, 4.565}, {120, 1.110, 1.629, 1.659, 1.637}})
		}},
		{"horfelt-table-5.1", "Hörfelt (2000), table 5.1: the lattice on a weekly double barrier", table51},
		{"horfelt-table-5.2", "Hörfelt (2000), table 5.2: the decay of the smoothing tails", table52},
		{"horfelt-table-5.3", "Hörfelt (2000), table 5.3: against the shifted-barrier tree", table53},
		{"horfelt-figure-5.3", "Hörfelt (2000), figure 5.3: smooth tails beyond the barriers", figure53},
		{"horfelt-figures-5.4-5.5", "Hörfelt (2000), figures 5.4 and 5.5: λ = 1/3 and λ = 1/2", func(w *workshop) {
			w.Figure = plots.Figure{w.degrees("1/3", -1, 0, 1, 2, 3), w.degrees("1/2", 1, 2, 3)}
		}},
		{"horfelt-figures-5.6-5.7", "Hörfelt (2000), figures 5.6 and 5.7: λ = 1/6", func(w *workshop) {
			w.Figure = plots.Figure{w.degrees("1/6", 1, 2, 3), w.degrees("1/6", -1, 3)}
		}},
		{"horfelt-orders", "Hörfelt (2000), section 5.6: smoothing and λ = 1/6 together give order 2", func(w *workshop) {
			s := w.study(w.problem("weekly-double-barrier", ""), study.Config{N: []int{4, 8, 16, 32, 64, 128}},
				"lattice:degree=-1,lambda=1/3", "lattice:degree=1,lambda=1/3", "lattice", "fdm")
			w.row(1, float64(s.Series[1].Order), 0.15, "order with degree 1, λ = 1/3")
			w.Figure = plots.Convergence(s)
		}},
	}
}

// upAndOut takes rows of the barrier, the continuous value, the two approximations and
// the discrete value.
func (w *workshop) upAndOut(strike, vol, horizon float64, dates int, printed [][5]float64) {
	w.Note = cmp.Or(w.Note, "The printed discrete values come from a tree, and are good to about 0.0015.")
	for _, row := range printed {
		continuous := w.problem("down-out-call", "start=110;lower=;upper=%g;payoff=call(%g);vol=%g;horizon=%g", row[0], strike, vol, horizon)
		discrete := continuous
		discrete.Dates = boundary.Dates(dates, horizon)
		label := fmt.Sprintf("K=%g σ=%g m=%d H=%g", strike, vol, dates, row[0])
		w.row(row[1], w.value(continuous, "analytic", 0), 5e-4, "%s continuous", label)
		for i, scheme := range []string{"horfelt", "bgk"} {
			tolerance := 5e-4
			if slip, known := map[float64]float64{2.600: 1e-3, 2.669: 5e-3, 4.550: 6e-4}[row[2+i]]; known {
				tolerance = slip
				w.Note += fmt.Sprintf(" The printed %.3f does not follow from its formula.", row[2+i])
			}
			w.row(row[2+i], w.value(discrete, scheme, dates), tolerance, "%s %s", label, scheme)
		}
		w.row(row[4], w.value(discrete, "auto", 0), 1.5e-3, "%s discrete", label)
	}
}

func table51(w *workshop) {
	w.Note = "The degree 1 columns depend on details that the thesis does not give. They are matched to 0.002 for λ = 1/3, and for λ = 1/2 to 0.01, or 0.002 from n = 7."
	p := w.problem("weekly-double-barrier", "")
	for _, column := range []struct {
		scheme    string
		tolerance float64
		printed   []float64
	}{
		{"lattice:degree=1,lambda=1/3", 2e-3, []float64{1.2539, 1.2559, 1.2566, 1.2572, 1.2581, 1.2591, 1.2589, 1.2595, 1.2594, 1.2599, 1.2604, 1.2601, 1.2604, 1.2608}},
		{"lattice:degree=1,lambda=1/2", 2e-3, []float64{1.2578, 1.2555, 1.2586, 1.2581, 1.2581, 1.2576, 1.2576, 1.2588, 1.2590, 1.2586, 1.2605, 1.2597, 1.2594, 1.2591}},
		{"lattice", 5e-5, []float64{1.2605, 1.2623, 1.2619, 1.2623, 1.2624, 1.2623, 1.2624, 1.2624, 1.2624, 1.2624, 1.2624, 1.2624, 1.2624, 1.2624}},
	} {
		for i, printed := range column.printed {
			tolerance := column.tolerance
			if i+3 < 7 && strings.HasSuffix(column.scheme, "1/2") {
				tolerance = 0.01
			}
			w.row(printed, w.value(p, column.scheme, i+3), tolerance, "%s n=%d", column.scheme, i+3)
		}
	}
}

func table52(w *workshop) {
	w.Note = "The thesis prints n one higher here than in table 5.1; this is the n of that table. Three entries differ in the last digit."
	p := w.problem("weekly-double-barrier", "")
	for i, row := range [][4]float64{{1.2605, 1.2605, 1.2606, 1.2608}, {1.2623, 1.2623, 1.2623, 1.2625}, {1.2619, 1.2619, 1.2619, 1.2620},
		{1.2623, 1.2623, 1.2624, 1.2624}, {1.2624, 1.2624, 1.2624, 1.2624}, {1.2623, 1.2623, 1.2623, 1.2623},
		{1.2624, 1.2624, 1.2624, 1.2624}, {1.2624, 1.2624, 1.2624, 1.2624}, {1.2624, 1.2624, 1.2624, 1.2624}} {
		for j, gamma := range []float64{0, 0.1, 1, 10} {
			w.row(row[j], w.value(p, fmt.Sprintf("lattice:gamma=%g", gamma), i+3), 1e-4, "γ=%g n=%d", gamma, i+3)
		}
	}
}

func table53(w *workshop) {
	w.Note = "The smoothed column is matched to one unit of the last digit, except for 9.4895, which formula (5.19) does not give." +
		" Our tree has the same order as the printed one, with about 70% of its error."
	p := w.problem("down-out-call", "vol=0.6;monitoring=4")
	for i, printed := range []float64{9.4895, 9.4907, 9.4907, 9.4906, 9.4905, 9.4905} {
		w.row(printed, w.value(p, "lattice", 10+5*i), map[bool]float64{true: 1.2e-3, false: 1e-4}[i == 0], "smoothed lattice N=%d", 40+20*i)
	}
	var coarse, coarseSteps float64
	for _, row := range [][3]float64{{256, 9.4969}, {504, 9.4935, 9.4899}, {1240, 9.4919, 9.4907}, {2308, 9.4912, 9.4905}, {4524, 9.4909, 9.4905}, {8632, 9.4907, 9.4905}} {
		steps, fine := row[0], w.value(p, "lattice:variant=bgk", int(row[0])/4)
		if w.row(row[1], fine, 0.6/steps, "shifted tree N=%g", steps); row[2] != 0 {
			w.row(row[2], (steps*fine-coarseSteps*coarse)/(steps-coarseSteps), 0.6/steps, "shifted tree N=%g, extrapolated", steps)
		}
		coarse, coarseSteps = fine, steps
	}
}

func figure53(w *workshop) {
	value := func(x float64) float64 { return numeric.CDF(2*(x+1)) - numeric.CDF(2*(x-1.2)) }
	chart := plots.Chart{Title: "Cubic tails with γ = 3", X: plots.Axis{Label: "x"}, Y: plots.Axis{Label: "value"},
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
	chart := plots.Chart{Title: "λ = " + lambda, X: plots.Axis{Label: "steps between dates"}, Y: plots.Axis{Label: "value"},
		Lines: []plots.Line{line("exact", 6, plots.Thin, ns, func(float64) float64 { return exact })}}
	for _, degree := range degrees {
		chart.Lines = append(chart.Lines, line(fmt.Sprintf("degree %d", degree), degree+1, plots.Marked, ns, func(n float64) float64 {
			return w.value(p, fmt.Sprintf("lattice:degree=%d,lambda=%s", degree, lambda), int(n))
		}))
	}
	return chart
}
