package plots

import (
	"math"
	"slices"

	"github.com/corridor/corridor/study"
)

const nLabel = `\(n\)`

// Convergence draws error against n on logarithmic axes, with each fitted order in the
// legend and a slope triangle for each whole or half order that was found. Schemes that converge
// exponentially are drawn against a linear n, in a second panel if there are others.
func Convergence(s *study.Study) Figure {
	if s == nil {
		return nil
	}
	return convergence(s, errorLabel(s), func(p study.Point) study.Number { return p.Error }, true)
}

// SurfaceErrors draws the maximum and the RMS error over the surface against n.
func SurfaceErrors(s *study.Study) Figure {
	if s == nil {
		return nil
	}
	return slices.Concat(
		convergence(s, "maximum error", func(p study.Point) study.Number { return p.MaxError }, false),
		convergence(s, "RMS error", func(p study.Point) study.Number { return p.RMSError }, false))
}

// WorkPrecision draws error against time.
func WorkPrecision(s *study.Study) Figure {
	if s == nil {
		return nil
	}
	chart := Chart{Title: s.Title, X: Axis{Label: "seconds", Log: true}, Y: Axis{Label: errorLabel(s), Log: true}}
	for i, series := range s.Series {
		chart.Lines = append(chart.Lines, line(series, i,
			func(p study.Point) study.Number { return p.Seconds }, func(p study.Point) study.Number { return p.Error }))
	}
	return Figure{withZeros(chart)}
}

func errorLabel(s *study.Study) string {
	label, random := "absolute error", 0
	for _, series := range s.Series {
		random += min(series.Replicates, 1)
	}
	switch simulated := random > 0 && random == len(s.Series); {
	case s.Reference == nil && simulated:
		label = "standard deviation"
	case s.Reference == nil:
		label = "difference from the next " + nLabel
	case simulated:
		label = "RMS error"
	}
	if s.Quantity != "" {
		label += " in " + string(s.Quantity)
	}
	return label
}

func line(series study.Series, color int, x, y func(study.Point) study.Number) Line {
	l := Line{Label: series.Scheme, Color: color}
	for _, p := range series.Points {
		l.X, l.Y = append(l.X, float64(x(p))), append(l.Y, float64(y(p)))
	}
	return l
}

func convergence(s *study.Study, label string, errorOf func(study.Point) study.Number, fitted bool) (figure Figure) {
	power := Chart{Title: s.Title, X: Axis{Label: nLabel, Log: true}, Y: Axis{Label: label, Log: true}}
	exponential := Chart{Title: s.Title, X: Axis{Label: nLabel}, Y: power.Y}
	for i, series := range s.Series {
		l, chart := line(series, i, func(p study.Point) study.Number { return study.Number(p.N) }, errorOf), &power
		if fitted {
			l.Note, l.Slope = series.Summary(), -nearOrder(series)
		}
		if fitted && series.Rate.Known() {
			chart = &exponential
		}
		if slices.ContainsFunc(l.Y, func(y float64) bool { return y >= 0 }) {
			chart.Lines = append(chart.Lines, l)
		}
	}
	if len(power.Lines) > 0 || len(exponential.Lines) == 0 {
		power.X.Ticks = resolutionTicks(power.Lines)
		figure = append(figure, withZeros(power))
	}
	if len(exponential.Lines) > 0 {
		figure = append(figure, withZeros(exponential))
	}
	return figure
}

// nearOrder returns the whole or half order that a fit bears out, or 0.
func nearOrder(s study.Series) float64 {
	order, leeway := float64(s.Order), 0.12
	if s.OrderHigh.Known() {
		leeway = max(leeway, float64(s.OrderHigh-s.Order))
	}
	for _, near := range []float64{math.Round(order), math.Round(2*order) / 2} {
		if near > 0 && near <= 6 && math.Abs(order-near) <= min(leeway, 0.25) {
			return near
		}
	}
	return 0
}

// resolutionTicks labels the n that were run if they are few, and otherwise the powers of two
// if those were run. Any other axis gets the usual ticks.
func resolutionTicks(lines []Line) []float64 {
	var ns []float64
	for _, l := range lines {
		ns = append(ns, l.X...)
	}
	ns = slices.Compact(slices.Sorted(slices.Values(ns)))
	powers := slices.DeleteFunc(slices.Clone(ns), func(n float64) bool { m, _ := math.Frexp(n); return m != 0.5 })
	switch count := len(powers); {
	case count > 2 && powers[0] <= 2*ns[0] && 2*powers[count-1] >= ns[len(ns)-1]:
		var ticks []float64
		for n := powers[0]; n <= powers[count-1]; n *= 2 {
			ticks = append(ticks, n)
		}
		return ticks
	case len(ns) <= 8:
		return ns
	}
	return nil
}

// withZeros shows errors of exactly zero, which a log axis cannot, as open circles
// below all the others.
func withZeros(chart Chart) Chart {
	floor := math.Inf(1)
	for _, l := range chart.Lines {
		for _, y := range l.Y {
			if y > 0 {
				floor = min(floor, y)
			}
		}
	}
	if math.IsInf(floor, 1) && slices.ContainsFunc(chart.Lines, func(l Line) bool { return slices.Contains(l.Y, 0) }) {
		chart.Y.Log, chart.Y.Ticks = false, []float64{0} // there is nothing else
		return chart
	}
	for _, l := range chart.Lines {
		zeros := Line{Label: l.Label + ": error exactly 0", Style: Hollow, Color: l.Color}
		for i, y := range l.Y {
			if y == 0 {
				zeros.X, zeros.Y = append(zeros.X, l.X[i]), append(zeros.Y, min(floor, 1e-15)/10)
			}
		}
		if len(zeros.X) > 0 {
			chart.Lines = append(chart.Lines, zeros)
		}
	}
	return chart
}
