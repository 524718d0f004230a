package schemes_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/schemes"
)

// BenchmarkKept reports what the exit laws and the surface cost, in solves for the value alone.
func BenchmarkKept(b *testing.B) {
	for _, work := range []struct {
		id  string
		tol float64
	}{{"leaky-decision-loose", 1e-4}, {"leaky-decision-loose", 1e-8}, {"square-root", 1e-6}, {"curved-greeks", 1e-6}, {"fifty-dates", 1e-6}, {"local-vol", 1e-6}, {"cev-daily", 1e-6}} {
		p, plain := cases.Get(b, "workload/"+work.id).Problem, corridor.Options{Tol: work.tol}
		for name, o := range map[string]corridor.Options{"laws": {Tol: work.tol, Laws: true}, "surface": {Tol: work.tol, Surface: true}} {
			b.Run(fmt.Sprint(work.id, "/", work.tol, "/", name), func(b *testing.B) {
				var spent [2]time.Duration
				for b.Loop() {
					for i, o := range [2]corridor.Options{plain, o} {
						result, err := corridor.Solve(b.Context(), p, schemes.Auto{}, o)
						if spent[i] += result.Elapsed; err != nil {
							b.Fatal(err)
						}
					}
				}
				b.ReportMetric(float64(spent[1])/float64(spent[0]), "solves")
			})
		}
	}
}
