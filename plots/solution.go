package plots

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/paths"
)

func curve(label string, color int, xs []float64, f func(float64) float64) Line {
	l := Line{Label: label, X: xs, Style: Smooth, Color: color}
	for _, x := range xs {
		l.Y = append(l.Y, f(x))
	}
	return l
}

// extent returns the last time of a surface and the x worth showing. Far beyond a
// discretely monitored boundary the value is flat, so that part is left out.
func extent(p corridor.Problem, s *corridor.Surface) (end, lo, hi float64) {
	times := s.Times()
	end, lo, hi = times[len(times)-1], math.Inf(1), math.Inf(-1)
	for _, t := range numeric.Even(0, end, 100) {
		from, to := s.Range(t)
		lo, hi = min(lo, from), max(hi, to)
	}
	if len(p.Dates) == 0 || p.KnockIn {
		return end, lo, hi
	}
	lowest, highest := p.Start, p.Start
	for _, date := range p.Dates {
		lower, upper := p.Boundaries(date)
		lowest, highest = min(lowest, max(lo, lower)), max(highest, min(hi, upper))
	}
	margin := (highest - lowest) / 2
	return end, max(lo, lowest-margin), min(hi, highest+margin)
}

// Surface draws v(t, x) in colour, beside its imaginary part if it has one, and
// otherwise beside its profile at a few times.
func Surface(p corridor.Problem, s *corridor.Surface) Figure {
	if s == nil {
		return nil
	}
	end, lo, hi := extent(p, s)
	part := func(title string, at func(t, x float64) float64) Heatmap {
		return Heatmap{title, "t", "x", 0, end, lo, hi, func(t, x float64) float64 {
			if from, to := s.Range(t); x < from || x > to {
				return math.NaN()
			}
			return at(t, x)
		}}
	}
	if !p.PotentialImag.IsZero() {
		return Figure{part("Real part of v(t, x)", s.At), part("Imaginary part of v(t, x)", s.ImagAt)}
	}
	profiles := Chart{Title: "Profiles", X: Axis{Label: "x"}, Y: Axis{Label: "v(t, x)"}}
	for i, share := range []float64{0, 0.5, 0.9, 0.99} {
		t := share * end
		from, to := s.Range(t)
		profiles.Lines = append(profiles.Lines, curve(fmt.Sprintf("t = %.3g", t), i, numeric.Even(max(lo, from), min(hi, to), 400), func(x float64) float64 { return s.At(t, x) }))
	}
	return Figure{part(cmp.Or(p.Title, "v(t, x)"), s.At), profiles}
}

// Exit draws the survival curve, the law of the exit time on each side, and the
// density of the paths that are left.
func Exit(p corridor.Problem, laws *corridor.Laws) Figure {
	if laws == nil {
		return nil
	}
	end := laws.Times[len(laws.Times)-1]
	totals := Chart{Title: cmp.Or(p.Title, "Survival and exits"), X: Axis{Label: "t"}, Y: Axis{Label: "probability"}}
	exits := Chart{Title: "Exit time", X: totals.X, Y: Axis{Label: "density"}}
	labels := []string{"survival", "lower boundary", "upper boundary"}
	for i, chances := range [][]float64{laws.Survival, laws.ExitLower, laws.ExitUpper} {
		if i > 0 && slices.Max(chances) == 0 {
			continue
		}
		total, exit := Line{Label: labels[i], X: laws.Times, Y: chances, Style: Smooth, Color: i}, Line{Label: labels[i], Color: i}
		if laws.Discrete {
			total.X, total.Y, exits.Y.Label = []float64{0}, []float64{chances[0]}, "probability on the date"
			for k, t := range laws.Times[1:] {
				total.X, total.Y = append(total.X, t, t), append(total.Y, chances[k], chances[k+1])
				exit.X, exit.Y = append(exit.X, t), append(exit.Y, chances[k+1]-chances[k])
			}
		} else {
			exit = curve(labels[i], i, numeric.Even(0, end, 500), func(t float64) float64 {
				lower, upper := laws.ExitDensity(t)
				return []float64{0, lower, upper}[i]
			})
		}
		if totals.Lines = append(totals.Lines, total); i > 0 {
			exits.Lines = append(exits.Lines, exit)
		}
	}
	killed := Chart{Title: "Killed density", X: Axis{Label: "x"}, Y: exits.Y}
	killed.Y.Label = "density"
	for i, share := range []float64{0.2, 0.5, 1} {
		t := share * end
		lo, hi := laws.Range(t)
		killed.Lines = append(killed.Lines, curve(fmt.Sprintf("t = %.3g", t), i, numeric.Even(lo, hi, 400), func(x float64) float64 { return laws.Density(t, x) }))
	}
	return Figure{totals, exits, killed}
}

// Density draws the killed density at all times, each time scaled to its peak so that
// the first instants do not outshine the rest.
func Density(p corridor.Problem, laws *corridor.Laws) Figure {
	if laws == nil {
		return nil
	}
	end, lo, hi := laws.Times[len(laws.Times)-1], math.Inf(1), math.Inf(-1)
	for _, t := range numeric.Even(0, end, 40)[1:] {
		from, to := laws.Range(t)
		lo, hi = min(lo, from), max(hi, to)
	}
	var column, peak float64
	return Figure{Heatmap{cmp.Or(p.Title, "Killed density") + " (density over its peak at t)", "t", "x", 0, end, lo, hi, func(t, x float64) float64 {
		if t != column {
			from, to := laws.Range(t)
			column, peak = t, slices.Max(curve("", 0, numeric.Even(from, to, 300), func(x float64) float64 { return laws.Density(t, x) }).Y)
		}
		if lower, upper := p.Boundaries(t); !laws.Discrete && p.Watches(t) && (x < lower || x > upper) {
			return math.NaN()
		}
		return laws.Density(t, x) / peak
	}}}
}

// boundaries returns the boundaries of p as they are monitored, up to the given time.
func boundaries(p corridor.Problem, end float64) (lines []Line) {
	times, style := numeric.Even(0, end, 500), Smooth
	if len(p.Dates) > 0 {
		times, style = p.Dates, Hollow
	}
	for side, label := range []string{"boundaries", ""} {
		l := curve(label, black, times, func(t float64) float64 {
			if lower, upper := p.Boundaries(t); p.Watches(t) && t <= end*(1+1e-12) {
				return []float64{lower, upper}[side]
			}
			return math.NaN()
		})
		l.Style = style
		lines = append(lines, l)
	}
	return lines
}

// Grid draws the nodes of the surface with the boundaries: under discrete monitoring,
// on the dates alone. Beyond 200 times or 400 nodes, it draws an even selection.
func Grid(p corridor.Problem, s *corridor.Surface) Figure {
	if s == nil {
		return nil
	}
	nodes, times := Line{Label: "nodes", Style: Dots}, s.Times()
	end := times[len(times)-1]
	if len(p.Dates) > 0 {
		times = append(slices.DeleteFunc(append([]float64{0}, p.Dates...), func(t float64) bool { return t >= end }), end)
	}
	for k := 0; k < len(times)-1; k += 1 + len(times)/200 {
		xs := s.Nodes(times[k] * (1 + 1e-13))
		for j := 0; j < len(xs); j += 1 + len(xs)/400 {
			nodes.X, nodes.Y = append(nodes.X, times[k]), append(nodes.Y, xs[j])
		}
	}
	return Figure{Chart{Title: p.Title, X: Axis{Label: "t"}, Y: Axis{Label: "x"}, Lines: append(boundaries(p, end), nodes)}}
}

func samples(sampler *paths.Sampler, count int, seed uint64) (lines []Line, err error) {
	random, times := rand.New(rand.NewPCG(seed, 0)), sampler.Times()
	for i := range count {
		l := Line{X: times, Y: make([]float64, len(times)), Style: Thin, Color: i % black}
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
	return Figure{Chart{Title: p.Title, X: Axis{Label: "t"}, Y: Axis{Label: "x"}, Lines: append(lines, boundaries(p, p.Horizon)...)}}, err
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
	all := Chart{Title: "Densities at t = 0.01, 0.02, …, 0.99", X: Axis{Label: "y"}, Y: Axis{Label: "density"}}
	for _, t := range numeric.Even(0.01, 0.99, 98) {
		l := curve("", 0, ys, func(y float64) float64 { return h.Density(t, y) })
		l.Style = Thin
		all.Lines = append(all.Lines, l)
	}
	middle := Chart{Title: "Density at t = 0.5", X: all.X, Y: all.Y, Lines: []Line{curve("", 0, ys, func(y float64) float64 { return h.Density(0.5, y) })}}
	lines, err := samples(sampler, 5, seed)
	return Figure{all, middle, Chart{Title: fmt.Sprintf("House-moving to %g", height), X: Axis{Label: "t"}, Y: Axis{Label: "y"},
		Lines: append(lines, curve("mean", black, sampler.Times(), h.Mean))}}, err
}
