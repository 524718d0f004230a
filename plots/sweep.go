package plots

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/study"
)

// Sweep draws the value against the parameter, and each Greek in a panel of its own. If the sweep
// has errors it draws those instead: with their sign and, without Greeks, also their size on a
// logarithmic axis.
func Sweep(s *study.Sweep) (figure Figure) {
	if s == nil {
		return nil
	}
	add := func(y Axis, read func(study.Sample) float64) {
		chart := Chart{Title: s.Title, X: Axis{Label: s.Key}, Y: y}
		shown := false
		for i, curve := range s.Curves {
			l := Line{Label: curve.Scheme, Color: i}
			if len(curve.Samples) > fewPoints {
				l.Style = Smooth
			}
			if len(s.Curves) == 1 && curve.Scheme == "auto" {
				l.Label = ""
			}
			for _, sample := range slices.SortedStableFunc(slices.Values(curve.Samples), func(a, b study.Sample) int { return cmp.Compare(a.At, b.At) }) {
				l.X, l.Y = append(l.X, sample.At), append(l.Y, read(sample))
			}
			chart.Lines, shown = append(chart.Lines, l), shown || slices.ContainsFunc(l.Y, y.shows)
		}
		if shown || len(figure) == 0 {
			figure = append(figure, chart)
		}
	}
	if !s.HasErrors {
		add(Axis{Label: "value"}, func(p study.Sample) float64 { return p.Value })
	} else {
		add(Axis{Label: "error"}, func(p study.Sample) float64 { return p.Error })
	}
	if s.HasErrors && !s.HasGreeks {
		add(Axis{Label: "absolute error", Log: true}, func(p study.Sample) float64 { return math.Abs(p.Error) })
	}
	imaginary := slices.ContainsFunc(s.Curves, func(c study.Curve) bool {
		return slices.ContainsFunc(c.Samples, func(p study.Sample) bool { return math.Abs(p.Imag) > 0 })
	})
	if imaginary && !s.HasErrors {
		add(Axis{Label: "imaginary part"}, func(p study.Sample) float64 { return p.Imag })
	}
	for _, name := range greeks.All() {
		if s.HasGreeks && s.HasErrors {
			add(Axis{Label: "error in " + string(name)}, func(p study.Sample) float64 { return p.GreekErrors.Get(name) })
		} else if s.HasGreeks {
			add(Axis{Label: string(name)}, func(p study.Sample) float64 { return p.Greeks.Get(name) })
		}
	}
	return figure
}
