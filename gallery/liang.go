package gallery

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/plots"
)

func liangBorovkov() []entry {
	return []entry{
		{"liang-borovkov-1", "Liang and Borovkov (2023), figure 1: the surface for V = −ix²", func(w *workshop) {
			w.Figure = w.surface(w.problem("complex-potential", ""))
			free := w.solve(w.problem("complex-potential", "lower=;upper="), "markovchain", corridor.Options{Tol: 1e-8})
			printed := cmplx.Sqrt(1 / cmplx.Cosh(cmplx.Sqrt(2i)))
			w.formula(real(printed), free.Value, "no boundaries, real part")
			w.formula(imag(printed), free.Imag, "no boundaries, imaginary part")
			w.Note = "The paper prints a formula, √sech √(2i), which is judged to seven decimals."
		}},
		{"liang-borovkov-2", "Liang and Borovkov (2023), figure 2: successive differences for V = −ix²", func(w *workshop) {
			w.Figure = plots.Figure{w.differences(w.problem("complex-potential", ""), 3)}
		}},
		{"liang-borovkov-3", "Liang and Borovkov (2023), figure 3: a Hull-White bond with barriers", func(w *workshop) {
			w.surfaceAndDifferences(w.problem("hull-white-bond", ""), 3)
		}},
		{"liang-borovkov-4", "Liang and Borovkov (2023), figure 4: a hybrid step-barrier option", func(w *workshop) {
			w.surfaceAndDifferences(w.problem("step-barrier", ""), 2)
		}},
	}
}

func (w *workshop) surface(p corridor.Problem) plots.Figure {
	if result := w.solve(p, "markovchain", corridor.Options{N: 30, Surface: true}); w.Err() == nil {
		return plots.Surface(p, result.Surface)
	}
	return nil
}

func (w *workshop) surfaceAndDifferences(p corridor.Problem, decay float64) {
	if figure := w.surface(p); figure != nil {
		w.Figure = plots.Figure{figure[0], w.differences(p, decay)}
	}
}

// differences plots |Qₙ₊₁ − Qₙ|, which the paper finds to fall as n to the power −decay.
func (w *workshop) differences(p corridor.Problem, decay float64) plots.Chart {
	ns := []float64{16, 22, 32, 45, 64, 90, 128}
	measured := line("markovchain", 0, plots.Marked, ns, func(n float64) float64 {
		return math.Abs(w.value(p, "markovchain", int(n)+1) - w.value(p, "markovchain", int(n)))
	})
	var logN, logGap []float64
	for i, n := range ns {
		logN, logGap = append(logN, math.Log(n+0.5)), append(logGap, math.Log(measured.Y[i]))
	}
	_, slope := stat.LinearRegression(logN, logGap, nil, false)
	w.order(-decay, slope, "slope of the differences")
	w.Note = "The paper draws a line of this slope as a guide. Ours is a fit from n = 16 to 128."
	measured.Slope = -decay
	return plots.Chart{Title: "Successive differences", X: plots.Axis{Label: `\(n\)`, Log: true, Ticks: ns},
		Y: plots.Axis{Label: `\(|Q_{n+1} - Q_n|\)`, Log: true}, Lines: []plots.Line{measured}}
}
