package plots

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/timescale"
	"github.com/corridor/corridor/process"
)

// Exercise draws where the holder stops early, as [corridor.Result] lists it, with the boundaries of p.
func Exercise(p corridor.Problem, regions []corridor.ExerciseRegion) Figure {
	if p.Validate() != nil {
		return nil
	}
	end := timescale.Finite(p).Horizon
	if n := len(regions); math.IsInf(p.Horizon, 1) && n > 0 {
		end = max(end, regions[n-1].Time)
	}
	if p = shown(p, []float64{end}); len(regions) > 0 && regions[len(regions)-1].Time == 0 && p.American {
		// The one region of a perpetual option holds at all times.
		for _, r := range slices.Clone(regions) {
			regions = append(slices.Clip(regions), corridor.ExerciseRegion{Time: end, From: r.From, To: r.To})
		}
	}
	var moments [][]corridor.ExerciseRegion
	for i, r := range regions {
		if i == 0 || r.Time != regions[i-1].Time {
			moments = append(moments, nil)
		}
		moments[len(moments)-1] = append(moments[len(moments)-1], r)
	}
	walls := boundaries(p, 0, end)
	lo, hi := exerciseExtent(p, moments, walls)
	hatch, edge := Line{Label: "exercise region", Style: Guide}, Line{Label: "exercise boundary", Style: Smooth}
	stroke := func(r corridor.ExerciseRegion) {
		hatch.X, hatch.Y = append(hatch.X, r.Time, r.Time, math.NaN()), append(hatch.Y, max(r.From, lo), min(r.To, hi), math.NaN())
	}
	for i, now := range moments {
		var next []corridor.ExerciseRegion
		if i+1 < len(moments) && p.American && joined(p, now, moments[i+1], end) {
			next = moments[i+1]
		}
		for k, r := range now {
			if next == nil {
				stroke(r)
				continue
			}
			for t := end / hatches * math.Ceil(r.Time/end*hatches); t < next[k].Time; t += end / hatches {
				share := (t - r.Time) / (next[k].Time - r.Time)
				between := func(a, b float64) float64 { return (1-share)*min(max(a, lo), hi) + share*min(max(b, lo), hi) }
				stroke(corridor.ExerciseRegion{Time: t, From: between(r.From, next[k].From), To: between(r.To, next[k].To)})
			}
		}
	}
	if edge.X, edge.Y = exerciseEdges(p, moments, end); !p.American {
		edge.Style = Hollow
	}
	start := Line{Label: "start", X: []float64{0}, Y: []float64{p.Start}, Style: Dots, Color: 1}
	state := stateAxis(p, lo, hi)
	state.Min, state.Max = &lo, &hi
	return Figure{Chart{Title: cmp.Or(p.Title, "Early exercise"), X: Axis{Label: tLabel, Min: new(-end / 50), Max: new(1.02 * end)}, Y: state,
		Lines: slices.Concat([]Line{hatch, edge}, walls, []Line{start})}}
}

const hatches = 80

// joined reports that the regions of two times are the same ones, with no dividend or long pause between.
func joined(p corridor.Problem, now, next []corridor.ExerciseRegion, end float64) bool {
	from, to := now[0].Time, next[0].Time
	return len(now) == len(next) && (to-from < end/2 || from == 0 && to == end) &&
		!slices.ContainsFunc(p.CashDividends, func(d process.CashDividend) bool { return d.Time >= from && d.Time < to })
}

// exerciseEdges returns the ends of the regions that are not on a boundary, as curves with NaN between them.
func exerciseEdges(p corridor.Problem, moments [][]corridor.ExerciseRegion, end float64) (ts, xs []float64) {
	for first, last := 0, 0; first < len(moments); first = last + 1 {
		for last = first; last+1 < len(moments) && joined(p, moments[last], moments[last+1], end); last++ {
		}
		for k := range 2 * len(moments[first]) {
			for _, now := range moments[first : last+1] {
				r := now[k/2]
				x := [2]float64{r.From, r.To}[k%2]
				if lower, upper := p.Boundaries(r.Time); math.IsInf(x, 0) || x == lower || x == upper {
					x = math.NaN()
				}
				if ts, xs = append(ts, r.Time), append(xs, x); first == last && p.American {
					// A right that is used at one time alone shows as a dash.
					ts, xs = append(ts[:len(ts)-1], r.Time-end/100, r.Time+end/100), append(xs, x)
				}
			}
			ts, xs = append(ts, math.NaN()), append(xs, math.NaN())
		}
	}
	return ts, xs
}

// exerciseExtent returns the x worth showing: the start, the barriers, and the boundary as far as a path may go.
func exerciseExtent(p corridor.Problem, moments [][]corridor.ExerciseRegion, walls []Line) (lo, hi float64) {
	lo, hi = p.Start, p.Start
	reach := [2]float64{math.Inf(-1), math.Inf(1)}
	if unit, err := process.NewUnit(p.Model, p.Start, p.Horizon); err == nil {
		for side := range reach {
			if x := unit.FromUnit(0, float64(8*side-4)*math.Sqrt(p.Horizon)); !math.IsNaN(x) {
				reach[side] = x
			}
		}
	}
	cover := func(x float64) {
		if fault.Finite(x) {
			x = min(max(x, reach[0]), reach[1])
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	for _, r := range slices.Concat(moments...) {
		cover(r.From)
		cover(r.To)
	}
	for _, wall := range walls {
		for _, x := range wall.Y {
			cover(x)
		}
	}
	margin := cmp.Or((hi-lo)/6, math.Abs(hi)/10, 1)
	if lo > 0 && process.Geometric(p.Model) {
		return max(lo-margin, lo/1.5), hi + margin
	}
	return lo - margin, hi + margin
}
