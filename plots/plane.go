package plots

import (
	"cmp"
	"fmt"

	"github.com/corridor/corridor"
)

// Plane draws the value over both factors in colour, beside its profile at a few values of the second.
func Plane(p corridor.Problem, plane corridor.Plane) Figure {
	xs, zs := plane.X, plane.Z
	if len(xs) < 2 || len(zs) < 2 || len(plane.Values) != len(zs) {
		return nil
	}
	cell := func(nodes []float64, at float64) (int, float64) {
		place := (at - nodes[0]) / (nodes[1] - nodes[0])
		i := min(max(int(place), 0), len(nodes)-2)
		return i, place - float64(i)
	}
	colour := Heatmap{Title: cmp.Or(p.Title, "Value"), XLabel: xLabel, YLabel: plane.Factor, ScaleLabel: "value",
		Left: xs[0], Right: xs[len(xs)-1], Bottom: zs[0], Top: zs[len(zs)-1], At: func(x, z float64) float64 {
			i, a := cell(xs, x)
			j, b := cell(zs, z)
			below, above := plane.Values[j], plane.Values[j+1]
			return (1-b)*((1-a)*below[i]+a*below[i+1]) + b*((1-a)*above[i]+a*above[i+1])
		}}
	profiles := Chart{X: Axis{Label: xLabel}, Y: Axis{Label: "value"}}
	for _, share := range [...]float64{0, 0.15, 0.5, 1} {
		j := int(share * float64(len(zs)-1))
		profiles.Lines = append(profiles.Lines, Line{Label: fmt.Sprintf("%s %.2g", plane.Factor, zs[j]), X: xs, Y: plane.Values[j], Style: Smooth})
	}
	return Figure{colour, profiles}
}

// Chances draws those of survival and of each exit, at increasing times.
func Chances(p corridor.Problem, laws corridor.Passage) Figure {
	chart := Chart{Title: p.Title, X: Axis{Label: tLabel}, Y: Axis{Label: "probability"}, Lines: []Line{{Label: "survival", X: laws.Times, Y: laws.Survival}}}
	if p.Lower.IsSet() {
		chart.Lines = append(chart.Lines, Line{Label: "left below", X: laws.Times, Y: laws.ExitLower})
	}
	if p.Upper.IsSet() {
		chart.Lines = append(chart.Lines, Line{Label: "left above", X: laws.Times, Y: laws.ExitUpper})
	}
	return Figure{chart}
}
