// Package idle names the settings of a built-in scheme that do nothing for a problem.
package idle

import (
	"fmt"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/lattice"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/montecarlo"
	"github.com/corridor/corridor/smoothing"
	"github.com/corridor/corridor/tree"
)

// Settings returns a warning for each.
func Settings(p corridor.Problem, scheme corridor.Scheme) (warnings []string) {
	note := func(idle bool, setting, reason string) {
		if idle {
			warnings = append(warnings, fmt.Sprintf("%s has no effect in %s, since %s", setting, scheme.Name(), reason))
		}
	}
	const noWalls = "no boundary is monitored continuously"
	has := func(f kernel.Feature) bool { return p.Features().Has(f) }
	switch s := scheme.(type) {
	case markovchain.Scheme:
		note(s.NoBridge && !has(kernel.Walls), "bridge=off", noWalls)
		note(s.ExpSojourn && !has(kernel.StatePotential), "sojourn=exp", "no potential depends on x")
	case montecarlo.Scheme:
		note(s.NoBridge && !has(kernel.Walls), "bridge=off", noWalls)
	case fdm.Scheme:
		note(s.Splitting != 0 && !has(kernel.StochasticVariance|kernel.ShortRate), "splitting", "there is no second factor")
		note(s.NoDamping && s.Theta != nil && *s.Theta != 0.5, "damping=off", "only theta = 1/2 is damped")
	case lattice.Scheme:
		note(s.Gamma != 0 && s.Degree != nil && *s.Degree == smoothing.Off, "gamma", "there is no smoothing")
	case tree.Binomial:
		note(s.BoyleLau && !has(kernel.Walls), "align", noWalls)
		note(s.DermanKani && !has(kernel.Walls), "adjust", noWalls)
	}
	return warnings
}
