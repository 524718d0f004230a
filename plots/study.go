package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/corridor/corridor/study"
)

// Convergence draws error against n on logarithmic axes, with each fitted order in the
// legend and guide lines of whole orders. Schemes that converge exponentially are drawn
// against a linear n, in a second panel if there are others.
func Convergence(s *study.Study) Figure {
	return convergence(s, errorLabel(s), func(p study.Point) study.Number { return p.Error }, true)
}

// SurfaceErrors draws the maximum and the RMS error over the surface against n.
func SurfaceErrors(s *study.Study) Figure {
	return slices.Concat(
		convergence(s, "maximum error", func(p study.Point) study.Number { return p.MaxError }, false),
		convergence(s, "RMS error", func(p study.Point) study.Number { return p.RMSError }, false))
}

// WorkPrecision draws error against time.
func WorkPrecision(s *study.Study) Figure {
	chart := Chart{Title: s.Title, X: Axis{Label: "seconds", Log: true}, Y: Axis{Label: errorLabel(s), Log: true}}
	for i, series := range s.Series {
		chart.Lines = append(chart.Lines, line(series, i, series.Scheme,
			func(p study.Point) study.Number { return p.Seconds }, func(p study.Point) study.Number { return p.Error }))
	}
	return Figure{withZeros(chart)}
}

func errorLabel(s *study.Study) string {
	if s.Reference == nil {
		return "difference from the next n"
	}
	return "absolute error"
}

func line(series study.Series, color int, label string, x, y func(study.Point) study.Number) Line {
	l := Line{Label: label, Color: color}
	for _, p := range series.Points {
		l.X, l.Y = append(l.X, float64(x(p))), append(l.Y, float64(y(p)))
	}
	return l
}

func convergence(s *study.Study, label string, errorOf func(study.Point) study.Number, fitted bool) (figure Figure) {
	power := Chart{Title: s.Title, X: Axis{Label: "n", Log: true}, Y: Axis{Label: label, Log: true}}
	exponential := Chart{Title: s.Title, X: Axis{Label: "n"}, Y: power.Y}
	var orders, ns []float64
	for i, series := range s.Series {
		name := series.Scheme
		if fitted {
			name += ": " + series.Summary()
		}
		l := line(series, i, name, func(p study.Point) study.Number { return study.Number(p.N) }, errorOf)
		law := Line{X: []float64{float64(series.FitFrom), float64(series.FitTo)}, Style: Dashed, Color: i}
		if fitted && series.Rate.Known() {
			for _, n := range law.X {
				law.Y = append(law.Y, float64(series.Constant)*math.Exp(-float64(series.Rate)*n))
			}
			exponential.Lines = append(exponential.Lines, law, l)
			continue
		}
		if fitted && series.Order.Known() {
			for _, n := range law.X {
				law.Y = append(law.Y, float64(series.Constant)*math.Pow(n, -float64(series.Order)))
			}
			orders = append(orders, math.Round(float64(series.Order)))
		}
		power.Lines, ns = append(power.Lines, law, l), append(ns, l.X...)
	}
	if len(power.Lines) > 0 || len(exponential.Lines) == 0 {
		power.X.Ticks = thinned(ns)
		figure = append(figure, withGuides(withZeros(power), orders))
	}
	if len(exponential.Lines) > 0 {
		figure = append(figure, withZeros(exponential))
	}
	return figure
}

// thinned returns some of the values, far enough apart on a log axis to be labelled.
func thinned(values []float64) (ticks []float64) {
	slices.Sort(values)
	// Powers of two get first pick.
	for _, v := range slices.Concat(slices.DeleteFunc(slices.Clone(values), func(v float64) bool { m, _ := math.Frexp(v); return m != 0.5 }), values) {
		near := func(tick float64) bool {
			return math.Abs(math.Log(v/tick)) <= math.Log(values[len(values)-1]/values[0])/11
		}
		if !slices.ContainsFunc(ticks, near) {
			ticks = append(ticks, v)
		}
	}
	return ticks
}

// withZeros shows errors of exactly zero, which a log axis cannot, as open circles
// below all the others.
func withZeros(chart Chart) Chart {
	floor, label := 1e-15, "error exactly 0"
	for _, l := range chart.Lines {
		for _, y := range l.Y {
			if y > 0 && y < floor {
				floor = y
			}
		}
	}
	for _, l := range chart.Lines {
		zeros := Line{Label: label, Style: Hollow, Color: l.Color}
		for i, y := range l.Y {
			if y == 0 && l.Style == Marked {
				zeros.X, zeros.Y = append(zeros.X, l.X[i]), append(zeros.Y, floor/10)
			}
		}
		if len(zeros.X) > 0 {
			chart.Lines, label = append(chart.Lines, zeros), ""
		}
	}
	return chart
}

// withGuides fans lines of whole orders out from the largest error at the smallest n.
func withGuides(chart Chart, orders []float64) Chart {
	left, right, top := math.Inf(1), 0.0, 0.0
	for _, l := range chart.Lines {
		for i, y := range l.Y {
			if l.Style == Marked && y > 0 {
				if x := l.X[i]; cmp.Or(cmp.Compare(left, x), cmp.Compare(y, top)) > 0 {
					left, top = x, y
				}
				right = max(right, l.X[i])
			}
		}
	}
	if len(orders) == 0 || !(right > left) {
		return chart
	}
	for i, order := range slices.Compact(slices.Sorted(slices.Values(append(orders, 1, 2)))) {
		if order > 0 && order <= 4 {
			chart.Lines = append(chart.Lines, Line{Label: fmt.Sprintf("slope −%g", order), Style: Guide, Color: i,
				X: []float64{left, right}, Y: []float64{2 * top, 2 * top * math.Pow(right/left, -order)}})
		}
	}
	return chart
}
