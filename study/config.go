package study

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/schemes"
)

// Config says what to run. The zero value compares the kernels that take the problem.
type Config struct {
	Schemes []corridor.Scheme
	// Named adds built-in schemes by name, such as "lattice:degree=1"; see [schemes.Parse].
	Named []string
	// N lists the resolutions. If empty, each scheme gets a range that suits it.
	N []int
	// Quantity, if set, is the Greek to measure in the place of the value.
	Quantity greeks.Greek
	// Reference is the true value: write new(0.52 + 0i), say. If nil, a tight solve
	// gives it; if that fails, errors are differences between successive n.
	Reference *complex128
	// Differences asks for those differences in any case.
	Differences bool
	// Surface adds the maximum and RMS errors over the whole surface.
	Surface bool
	// Replicates is the number of seeds for each run of a [Simulation], by default 32.
	Replicates int
	// MaxCost, if not 0, caps each solve as corridor.Options.MaxCost does. A run that reaches it is a gap.
	MaxCost time.Duration
	// Progress, if not nil, is called before the first run and after each.
	Progress func(done, total int)
}

// Approximation is a scheme for which n changes the problem, as when it is the number
// of dates. Unless the reference is given, each run is measured against its own.
type Approximation interface {
	Approximates(p corridor.Problem, n int) corridor.Problem
}

// Simulation is a scheme whose result is random. Its error is the root mean square over
// replicates or, with no reference, their standard deviation.
type Simulation interface {
	// Replicate returns the scheme with the i-th of a series of unrelated seeds, as the same type.
	Replicate(i uint64) corridor.Scheme
}

// simulation passes over a scheme that only embeds one, since its replicates would be of the other.
func simulation(s corridor.Scheme) (Simulation, bool) {
	random, ok := s.(Simulation)
	return random, ok && reflect.TypeOf(random.Replicate(0)) == reflect.TypeOf(s)
}

const (
	defaultReplicates = 32
	maxReplicates     = 10_000
	// MaxPoints is the most resolutions in a study, and the most values in a sweep.
	MaxPoints = 10_000
)

func (c *Config) complete(p corridor.Problem) (err error) {
	c.N = slices.Compact(slices.Sorted(slices.Values(c.N)))
	c.Replicates = cmp.Or(c.Replicates, defaultReplicates)
	if c.Quantity == "value" {
		c.Quantity = ""
	}
	if err := cmp.Or(p.Validate(), c.check()); err != nil {
		return err
	}
	if c.Schemes, err = gather(c.Schemes, c.Named); len(c.Schemes) == 0 && err == nil {
		c.Schemes = kernelsFor(p)
	}
	return err
}

func (c *Config) check() error {
	switch {
	case c.Reference != nil && c.Differences:
		return fault.Invalid("reference", "cannot be combined with differences; keep one")
	case c.Reference != nil && !fault.Finite(real(*c.Reference)+imag(*c.Reference)):
		return fault.Invalid("reference", "must be a finite number")
	case len(c.N) > 0 && (c.N[0] < 1 || c.N[len(c.N)-1] > corridor.MaxN):
		return fault.Invalid("n", "must hold numbers between 1 and %d", corridor.MaxN)
	case len(c.N) > MaxPoints:
		return fault.Invalid("n", "holds %d numbers, and the limit is %d", len(c.N), MaxPoints)
	case c.Quantity != "" && !slices.Contains(greeks.All(), c.Quantity):
		return fault.Invalid("quantity", "is %q; it must be value, delta, gamma, vega, rho or theta", c.Quantity)
	case c.Quantity != "" && c.Surface:
		return fault.Invalid("quantity", "cannot be combined with surface, whose errors are those of the value")
	}
	return fault.Count("replicates", c.Replicates, 2, maxReplicates)
}

func gather(given []corridor.Scheme, named []string) ([]corridor.Scheme, error) {
	if slices.ContainsFunc(given, fault.Absent) {
		return nil, fault.Invalid("scheme", "is nil")
	}
	for _, name := range named {
		s, err := schemes.Parse(name)
		if err != nil {
			return nil, err
		}
		given = append(slices.Clip(given), s)
	}
	return given, nil
}

// kernelsFor returns the kernels that take p or, if none does, whatever else may.
func kernelsFor(p corridor.Problem) (found []corridor.Scheme) {
	kernels := "markovchain fgt fdm lattice spectral"
	if features := p.Features(); features.Has(kernel.Jumps|kernel.LevyJumps) && !features.Has(kernel.Walls) {
		kernels = "markovchain fgt fourier" // the others take jumps, but slowly
	} else if features.Has(kernel.StochasticVariance | kernel.ShortRate) {
		kernels = "fdm:splitting=douglas fdm:splitting=craig-sneyd fdm spectral fortet"
	} else if features.Has(kernel.Occupation) {
		kernels = "fdm spectral"
	}
	for _, names := range []string{kernels, "fdm spectral", "fortet montecarlo"} {
		for name := range strings.FieldsSeq(names) {
			if s, _ := schemes.Parse(name); !errors.Is(corridor.Check(p, s, corridor.Options{N: 16}), corridor.ErrUnsupported) {
				found = append(found, s)
			}
		}
		if len(found) > 0 {
			return found
		}
	}
	return []corridor.Scheme{schemes.Auto{}}
}

// method returns a scheme's name without its settings.
func method(name string) string {
	name, _, _ = strings.Cut(name, ":")
	return name
}

func isTree(s corridor.Scheme) bool {
	return method(s.Name()) == "binomial" || method(s.Name()) == "trinomial"
}
