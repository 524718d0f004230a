package gallery

import (
	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/study"
)

func baselines() []entry {
	return []entry{
		{"baselines", "The textbook trees and plain simulation beside two kernels, on a down-and-out call", baselineOrders},
		{"baselines-sawtooth", "The error of each tree with 200 steps, as the barrier moves", baselineSawtooth},
		{"american", "The orders of the kernels and trees on an American put", americanOrders},
	}
}

var trees = []string{"binomial", "binomial:align=boyle-lau", "binomial:adjust=derman-kani", "trinomial"}

func baselineOrders(w *workshop) {
	p := w.problem("down-out-call", "")
	s := w.study(p, study.Config{}, trees...)
	s.Series = append(s.Series, w.study(p, study.Config{N: grid.Doubling(16, 4096)}, "fdm", "lattice").Series...)
	simulations := w.study(p, study.Config{N: grid.Doubling(64, 16384)}, "montecarlo", "montecarlo:steps=16,bridge=off")
	simulations.Title = "Simulation, with and without the bridge"
	paths := plots.Convergence(simulations)[0].(plots.Chart)
	paths.X.Label = "paths"
	w.Figure = append(plots.Convergence(s), paths)
	w.Note = "Without the bridge, more paths leave the bias of the 16 steps."
}

func baselineSawtooth(w *workshop) {
	p := w.problem("down-out-call", "")
	family := func(lower float64) (corridor.Problem, error) { q := p; q.Lower = fn.Const(lower); return q, nil }
	s, err := study.RunSweep(w.ctx, family, study.SweepConfig{Key: "barrier", At: study.Evenly(93, 98, 201),
		Named: append(trees[:len(trees):len(trees)], "fdm"), Options: corridor.Options{N: 200}, Error: true})
	w.Fail(err)
	w.Figure = plots.Sweep(s)
}

func americanOrders(w *workshop) {
	p := w.problem("american-put", "")
	s := w.study(p, study.Config{N: grid.Doubling(16, 2048)}, "binomial", "trinomial", "lattice", "fdm")
	s.Series = append(s.Series, w.study(p, study.Config{N: []int{3, 4, 6, 8, 12, 16, 24}}, "spectral").Series...)
	w.Figure = append(plots.Convergence(s), plots.Exercise(p, w.solve(p, "spectral", tight).Exercise)...)
	w.Note = "Projection has order 1, the complementarity problem about 2, and elements that follow the boundary 7 or more."
}
