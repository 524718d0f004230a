// Package boundary builds the curves and dates that bound a process, and gives the
// chance that a Brownian bridge stays between two straight lines.
package boundary

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// Linear returns the curve level + slope·t.
func Linear(level, slope float64) fn.Func {
	return fn.OfT(func(t float64) float64 { return level + slope*t })
}

// Exponential returns the curve level·exp(growth·t).
func Exponential(level, growth float64) fn.Func {
	return fn.OfT(func(t float64) float64 { return level * math.Exp(growth*t) })
}

// Daniels returns the upper boundary ½ − t·log(¼(1 + √(1 + 8·exp(−1/t)))) of
// Daniels (1969), for which Brownian motion has a closed-form crossing probability.
func Daniels() fn.Func {
	return fn.OfT(func(t float64) float64 {
		return 0.5 - t*math.Log(0.25*(1+math.Sqrt(1+8*math.Exp(-1/t))))
	})
}

// Polyline joins the points (times[i], levels[i]) by straight lines. A time given
// twice makes a jump. Outside the times the curve is NaN, which a solver refuses.
func Polyline(times, levels []float64) (fn.Func, error) {
	if len(times) < 2 || len(times) != len(levels) {
		return fn.Func{}, fault.Invalid("", "a polyline needs two or more points, each with a time and a level")
	}
	joined, err := fn.Points(times, levels)
	if err != nil {
		return fn.Func{}, err
	}
	first, last := times[0], times[len(times)-1]
	slack := 1e-12 * (last - first)
	return fn.OfT(func(t float64) float64 {
		if t < first-slack || t > last+slack {
			return math.NaN()
		}
		return joined.At(t, 0)
	}).WithCorners(times...), nil
}

// PerDate returns a boundary for discrete monitoring with one level on each of the
// increasing dates. An infinite level means no boundary on that date.
func PerDate(dates, levels []float64) (fn.Func, error) {
	if len(dates) == 0 || len(dates) != len(levels) {
		return fn.Func{}, fault.Invalid("", "has %d levels for %d dates; give one level a date", len(levels), len(dates))
	}
	for i, date := range dates {
		if !fault.Finite(date) || i > 0 && date <= dates[i-1] {
			return fn.Func{}, fault.Invalid("", "has %g for date %d; the dates must be finite and increase", date, i+1)
		}
	}
	dates, levels = slices.Clone(dates), slices.Clone(levels)
	return fn.OfT(func(t float64) float64 {
		i, _ := slices.BinarySearch(dates, t)
		if i == len(dates) || i > 0 && t-dates[i-1] < dates[i]-t {
			i--
		}
		return levels[i]
	}), nil
}

// Dates returns the m evenly spaced dates horizon/m, …, horizon.
func Dates(m int, horizon float64) []float64 {
	dates := make([]float64, max(m, 0))
	for i := range dates {
		dates[i] = horizon * (float64(i+1) / float64(m))
	}
	return dates
}
