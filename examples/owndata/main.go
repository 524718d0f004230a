// Owndata draws numbers from elsewhere, one column wide.
package main

import (
	"log"

	"github.com/corridor/corridor/plots"
)

func main() {
	steps := []float64{10, 20, 40, 80, 160}
	chart := plots.Chart{
		X: plots.Axis{Label: `steps \(n\)`, Log: true, Ticks: steps},
		Y: plots.Axis{Label: `\(|v_n - v|\)`, Log: true},
		Lines: []plots.Line{
			{Label: "Euler", X: steps, Y: []float64{5.1e-2, 2.6e-2, 1.3e-2, 6.4e-3, 3.2e-3}, Slope: -1},
			{Label: "Heun", X: steps, Y: []float64{4.2e-3, 1.1e-3, 2.7e-4, 6.8e-5, 1.7e-5}, Slope: -2},
		},
	}
	look := plots.Look{Width: plots.OneColumn, Font: plots.Serif}
	warnings, err := look.Save(plots.Figure{chart}, "out/owndata.pdf")
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range warnings {
		log.Print(warning)
	}
}
