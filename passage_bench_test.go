package corridor_test

import (
	"fmt"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/schemes"
)

// BenchmarkLawsAt gives the laws of two decision models at few times and at many.
func BenchmarkLawsAt(b *testing.B) {
	for _, model := range [][2]string{
		{"constant", `"start": 0.1, "lower": -1.2, "upper": 1.2`},
		{"collapsing", `"start": [-0.2, 0.2], "lower": "-1.2*exp(-t/3)", "upper": "1.2*exp(-t/3)"`},
	} {
		p := cases.Parse(b, `{"model": "brownian", "horizon": 3, "drift": 0.8, `+model[1]+`}`)
		for _, o := range []corridor.Options{{Tol: 1e-4}, {Tol: 1e-8}, {Tol: 1e-4, Relative: true}, {Tol: 1e-8, Relative: true}} {
			for _, count := range []int{10, 10_000} {
				times := numeric.Even(0.05, 3, count-1)
				b.Run(fmt.Sprintf("%s/tol=%g,relative=%t/%d", model[0], o.Tol, o.Relative, count), func(b *testing.B) {
					for b.Loop() {
						if _, err := corridor.LawsAt(b.Context(), p, times, schemes.Auto{}, o); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
		}
	}
}
