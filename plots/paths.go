package plots

import (
	"fmt"
	"math/rand/v2"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/paths"
)

func samples(sampler *paths.Sampler, count int, seed uint64) (lines []Line, err error) {
	random, times := rand.New(rand.NewPCG(seed, 0)), sampler.Times()
	for i := range count {
		l := Line{X: times, Y: make([]float64, len(times)), Style: Thin, Color: i % black}
		if i == 0 {
			l.Label = "sample paths"
		}
		if err := sampler.Sample(random, l.Y); err != nil {
			return nil, err
		}
		lines = append(lines, l)
	}
	return lines, nil
}

// Paths draws five paths of p that are conditioned to survive; see [paths.Survivors].
func Paths(p corridor.Problem, seed uint64) (Figure, error) {
	sampler, err := paths.Survivors(p, 400)
	if err != nil {
		return nil, err
	}
	lines, err := samples(sampler, 5, seed)
	return Figure{Chart{Title: p.Title, X: Axis{Label: tLabel}, Y: Axis{Label: xLabel}, Lines: append(lines, boundaries(p, 0, p.Horizon)...)}}, err
}

// HouseMoving draws figures 1 to 3 of Ishitani (2022) for the given height: the
// densities at all times, that at the middle, and five paths with the mean.
func HouseMoving(height float64, seed uint64) (Figure, error) {
	h, err := paths.NewHouseMoving(height)
	if err != nil {
		return nil, err
	}
	sampler, err := h.Sampler(100)
	if err != nil {
		return nil, err
	}
	ys := numeric.Even(0, height, 300)
	all := Chart{Title: `Densities at \(t\) = 0.01, 0.02, …, 0.99`, X: Axis{Label: `\(y\)`}, Y: Axis{Label: "density"}}
	for _, t := range numeric.Even(0.01, 0.99, 98) {
		l := curve("", 0, ys, func(y float64) float64 { return h.Density(t, y) })
		l.Style = Thin
		all.Lines = append(all.Lines, l)
	}
	middle := Chart{Title: `Density at \(t\) = 0.5`, X: all.X, Y: all.Y, Lines: []Line{curve("", 0, ys, func(y float64) float64 { return h.Density(0.5, y) })}}
	lines, err := samples(sampler, 5, seed)
	return Figure{all, middle, Chart{Title: fmt.Sprintf("House-moving to %g", height), X: Axis{Label: tLabel}, Y: Axis{Label: `\(y\)`},
		Lines: append(lines, curve("mean", black, sampler.Times(), h.Mean))}}, err
}
