package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

const tLabel, xLabel = `\(t\)`, `\(x\)`

func timeLabel(t float64) string { return fmt.Sprintf("%s = %.3g", tLabel, t) }

// stateAxis is logarithmic for a price that ranges widely.
func stateAxis(p corridor.Problem, lo, hi float64) Axis {
	return Axis{Label: xLabel, Log: p.Model != nil && process.Geometric(p.Model) && lo > 0 && hi > 12*lo}
}

// spread returns points that are evenly spaced along an axis.
func spread(a Axis, lo, hi float64, cells int) []float64 {
	xs := numeric.Even(lo, hi, cells)
	for i := 1; i < cells && a.Log && lo > 0; i++ {
		xs[i] = lo * math.Pow(hi/lo, float64(i)/float64(cells))
	}
	return xs
}

// shown returns p with a list of dates, one start, and a horizon: if it has none, the last of the times.
func shown(p corridor.Problem, times []float64) corridor.Problem {
	if r := p.RandomStart; r != nil {
		p.Start = (r.From + r.To) / 2
	}
	if math.IsInf(p.Horizon, 1) {
		return p.Until(times[len(times)-1])
	} else if p.Every > 0 {
		return p.Until(p.Horizon)
	}
	return p
}

// extent returns the last time of a surface and the x worth showing. Far beyond a
// discretely monitored boundary the value is flat, so only the given share of the corridor
// is added on each side.
func extent(p corridor.Problem, s *corridor.Surface, beyond float64) (end, lo, hi float64) {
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
	margin := beyond * (highest - lowest)
	return end, max(lo, lowest-margin), min(hi, highest+margin)
}

// Surface draws v(t, x) in colour, beside its imaginary part if it has one, and
// otherwise beside its profile at a few times.
func Surface(p corridor.Problem, s *corridor.Surface) Figure {
	if len(s.Times()) == 0 {
		return nil
	}
	p = shown(p, s.Times())
	end, lo, hi := extent(p, s, 0.5)
	state := stateAxis(p, lo, hi)
	part := func(title, scale string, at func(t, x float64) float64) Heatmap {
		return Heatmap{Title: title, XLabel: tLabel, YLabel: xLabel, ScaleLabel: scale, Right: end, Bottom: lo, Top: hi, LogY: state.Log,
			Lines: boundaries(p, 0, end), At: func(t, x float64) float64 {
				if from, to := s.Range(t); x < from || x > to {
					return math.NaN()
				}
				return bridged(p, at, t, x)
			}}
	}
	const value = `\(v(t, x)\)`
	if !p.PotentialImag.IsZero() {
		return Figure{part(p.Title, "Re "+value, s.At), part(p.Title, "Im "+value, s.ImagAt)}
	}
	profiles := Chart{Title: "Profiles", X: state, Y: Axis{Label: value}}
	for i, share := range []float64{0, 0.5, 0.9, 0.99} {
		t := share * end
		from, to := s.Range(t)
		xs := spread(state, max(lo, from), min(hi, to), 400)
		profiles.Lines = append(profiles.Lines, curve(timeLabel(t), i, xs, func(x float64) float64 { return s.At(t, x) }))
	}
	return Figure{part(cmp.Or(p.Title, "Value"), value, s.At), profiles}
}

// bridged spans a speck that the surface leaves unresolved, as it may just before rough data. A gap
// of more than a fiftieth of the horizon stays blank.
func bridged(p corridor.Problem, at func(t, x float64) float64, t, x float64) float64 {
	if v := at(t, x); !math.IsNaN(v) {
		return v
	}
	before, after := max(0, t-p.Horizon/100), min(p.Horizon, t+p.Horizon/100)
	next, _ := slices.BinarySearch(p.Dates, t)
	if next > 0 {
		before = max(before, p.Dates[next-1])
	}
	if next < len(p.Dates) {
		after = min(after, p.Dates[next]*(1-1e-9))
	}
	share := (t - before) / (after - before)
	return (1-share)*at(before, x) + share*at(after, x)
}

// Exit draws the survival curve, the law of the exit time on each side, and the
// density of the paths that are left.
func Exit(p corridor.Problem, laws *corridor.Laws) Figure {
	if laws == nil || len(laws.Times) == 0 {
		return nil
	}
	p = shown(p, laws.Times)
	end := laws.Times[len(laws.Times)-1]
	totals := Chart{Title: cmp.Or(p.Title, "Survival and exits"), X: Axis{Label: tLabel}, Y: Axis{Label: "probability"}}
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
	// Once nearly every path has left, there is nothing to see.
	if k := slices.IndexFunc(laws.Survival, func(chance float64) bool { return chance < 0.05 }); k > 0 {
		end = laws.Times[k]
	}
	lo, hi := bulk(p, laws, 0.2*end, 0.5*end, end)
	killed := Chart{Title: "Killed density", X: stateAxis(p, lo, hi), Y: Axis{Label: "density"}}
	for i, share := range []float64{0.2, 0.5, 1} {
		t := share * end
		from, to := laws.Range(t)
		xs := spread(killed.X, max(lo, from), min(hi, to), 400)
		killed.Lines = append(killed.Lines, curve(timeLabel(t), i, xs, func(x float64) float64 { return laws.Density(t, x) }))
	}
	if len(exits.Lines) == 0 {
		return Figure{totals, killed}
	}
	return Figure{totals, exits, killed}
}

// profile samples the density at one time, and returns its peak.
func profile(p corridor.Problem, laws *corridor.Laws, t float64) (l Line, peak float64) {
	from, to := laws.Range(t)
	l = curve("", 0, spread(stateAxis(p, from, to), from, to, 300), func(x float64) float64 { return laws.Density(t, x) })
	for _, density := range l.Y {
		if density > peak {
			peak = density
		}
	}
	return l, peak
}

// bulk returns the x between which the density can be seen at any of the times.
func bulk(p corridor.Problem, laws *corridor.Laws, times ...float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, t := range times {
		l, peak := profile(p, laws, t)
		for i, density := range l.Y {
			if density > peak/1000 {
				lo, hi = min(lo, l.X[max(i-1, 0)]), max(hi, l.X[min(i+1, len(l.X)-1)])
			}
		}
	}
	return lo, hi
}

// Density draws the killed density at all times, each time scaled to its peak so that
// the first instants do not outshine the rest.
func Density(p corridor.Problem, laws *corridor.Laws) Figure {
	if laws == nil || len(laws.Times) == 0 {
		return nil
	}
	p = shown(p, laws.Times)
	end := laws.Times[len(laws.Times)-1]
	lo, hi := bulk(p, laws, numeric.Even(0, end, 40)[1:]...)
	// The boundaries stay clear of the frame.
	state := stateAxis(p, lo, hi).fit(lo, hi, 0.03)
	var lock sync.Mutex
	peaks := map[float64]float64{}
	peakAt := func(t float64) float64 {
		lock.Lock()
		defer lock.Unlock()
		if _, known := peaks[t]; !known {
			_, peaks[t] = profile(p, laws, t)
		}
		return peaks[t]
	}
	return Figure{Heatmap{Title: cmp.Or(p.Title, "Killed density"), XLabel: tLabel, YLabel: xLabel, ScaleLabel: "density over its peak at " + tLabel,
		Right: end, Bottom: state.value(0), Top: state.value(1), LogY: state.Log, Lines: boundaries(p, 0, end), At: func(t, x float64) float64 {
			if lower, upper := p.Boundaries(t); !laws.Discrete && p.Watches(t) && (x < lower || x > upper) {
				return math.NaN()
			}
			t = max(t, end/1000) // at 0 it is a point
			if next, _ := slices.BinarySearch(p.Dates, t); len(p.Dates) > heatCells/4 && next > 0 && next < len(p.Dates) {
				t = (p.Dates[next-1] + p.Dates[next]) / 2 // or the columns would beat against the dates
			}
			return laws.Density(t, x) / peakAt(t)
		}}}
}

// boundaries returns the boundaries of p as they are monitored between two times.
func boundaries(p corridor.Problem, from, to float64) (lines []Line) {
	times, style, label := numeric.Even(from, to, 500), Smooth, "boundary"
	if len(p.Dates) > 0 {
		times, style, label = p.Dates, Hollow, "boundary on a date"
	}
	if len(times) > 60 && style == Hollow {
		style, label = Smooth, "boundary, on dates" // the marks would run together
	}
	for side := range 2 {
		label := label
		if p.Reflect.Has(side) {
			label = strings.Replace(label, "boundary", "mirror", 1)
		}
		l := curve(label, black, times, func(t float64) float64 {
			if lower, upper := p.Boundaries(t); p.Watches(t) && t <= to*(1+1e-12) {
				return []float64{lower, upper}[side]
			}
			return math.NaN()
		})
		if l.Style = style; p.Reflect.Has(side) && style == Smooth {
			l.Style = Dashed
		} else if p.Reflect.Has(side) {
			l.Style = Dots
		}
		lines = append(lines, l)
	}
	return lines
}
