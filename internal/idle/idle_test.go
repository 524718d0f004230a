package idle_test

import (
	"fmt"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/idle"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

func TestASettingIsIdleJustIfItLeavesTheValueAlone(t *testing.T) {
	free := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Payoff: fn.Call(0.1)}
	walled, dated := free, free
	walled.Upper, dated.Upper, dated.Dates = fn.Const(1.07), fn.Const(1.07), []float64{0.3, 0.6, 1}
	for _, pair := range [][2]string{{"markovchain", "markovchain:bridge=off"}, {"markovchain", "markovchain:sojourn=exp"},
		{"montecarlo", "montecarlo:bridge=off"}, {"fdm", "fdm:damping=off"}, {"fdm:theta=1", "fdm:theta=1,damping=off"},
		{"lattice:degree=-1", "lattice:degree=-1,gamma=2"}, {"binomial", "binomial:align=boyle-lau"}, {"binomial", "binomial:adjust=derman-kani"}} {
		plain, _ := schemes.Parse(pair[0])
		changed, _ := schemes.Parse(pair[1])
		for _, p := range []corridor.Problem{free, walled, dated} {
			o := corridor.Options{N: 30}
			if corridor.Check(p, changed, o) != nil {
				continue
			}
			same := cases.Solve(t, p, plain, o).Value == cases.Solve(t, p, changed, o).Value
			if warnings := idle.Settings(p, changed); same != (len(warnings) > 0) {
				t.Errorf("%s on %v: the value is the same: %t; the warnings: %q", pair[1], p.Features(), same, warnings)
			}
		}
	}
}

func ExampleSettings() {
	fmt.Println(idle.Settings(corridor.Problem{}, markovchain.Scheme{NoBridge: true}))
	// Output: [bridge=off has no effect in markovchain:bridge=off, since no boundary is monitored continuously]
}
