// Package schemes has the automatic choice of a scheme, and every scheme by name.
package schemes

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/corridor/corridor/fourier"
	"github.com/corridor/corridor/premium"
	"github.com/corridor/corridor/stationary"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/fortet"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/suggest"
	"github.com/corridor/corridor/lattice"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/montecarlo"
	"github.com/corridor/corridor/obstacle"
	"github.com/corridor/corridor/spectral"
	"github.com/corridor/corridor/tree"
)

// Info describes a built-in scheme.
type Info struct {
	Name, Summary string
	// Settings shows what may follow the name and a colon.
	Settings string
	// Approximate marks a scheme that has no error estimate, and so meets no tolerance: a tree, or
	// a formula that does not converge to the value.
	Approximate bool
	build       func(*options) corridor.Scheme
}

func fixed(s corridor.Scheme) func(*options) corridor.Scheme {
	return func(*options) corridor.Scheme { return s }
}

// List returns the built-in schemes.
func List() []Info {
	return []Info{
		{"auto", "the fastest scheme that can meet the tolerance", "", false, fixed(Auto{})},
		{"analytic", "closed-form densities", "", false, fixed(analytic.Scheme{})},
		{"spectral", "moving spectral elements with Radau steps", "", false, fixed(spectral.Scheme{})},
		{"markovchain", "bridge-corrected Markov chain", "gamma=2,delta=0,bridge=on|off,sojourn=linear|exp", false, func(o *options) corridor.Scheme {
			return markovchain.Scheme{Gamma: o.positive("gamma"), Delta: o.number("delta"),
				NoBridge: o.choice("bridge", "on", "off") == 1, ExpSojourn: o.choice("sojourn", "linear", "exp") == 1}
		}},
		{"fgt", "double-exponential fast Gauss transform", "", false, fixed(fgt.Scheme{})},
		{"fdm", "finite differences, the θ-scheme", "theta=1/2,damping=on|off,splitting=hundsdorfer-verwer|craig-sneyd|douglas", false, func(o *options) corridor.Scheme {
			s := fdm.Scheme{NoDamping: o.choice("damping", "on", "off") == 1, Splitting: fdm.Splitting(o.choice("splitting", "hundsdorfer-verwer", "craig-sneyd", "douglas"))}
			if o.has("theta") {
				s.Theta = new(o.number("theta"))
			}
			return s
		}},
		{"lattice", "smoothed trinomial lattice", "degree=3,lambda=1/6,gamma=0,variant=smoothed|bgk", false, func(o *options) corridor.Scheme {
			s := lattice.Scheme{Lambda: o.positive("lambda"), Gamma: o.number("gamma"), Shifted: o.choice("variant", "smoothed", "bgk") == 1}
			if o.has("degree") {
				s.Degree = new(o.whole("degree"))
			}
			return s
		}},
		{"fourier", "projection by the characteristic function, for Lévy models on dates", "", false, fixed(fourier.Scheme{})},
		{"fortet", "first-passage integral equation", "", false, fixed(fortet.Scheme{})},
		{"stationary", "boundary-value problem or linear system, for horizon = inf", "", false, fixed(stationary.Scheme{})},
		{"premium", "integral equation for the boundary of an American put or call", "", false, fixed(premium.Scheme{})},
		{"obstacle", "finite differences on a graded mesh, for any American claim", "", false, fixed(obstacle.Scheme{})},
		{"montecarlo", "bridge-corrected simulation", "seed=0,steps=128,workers=0,bridge=on|off", false, func(o *options) corridor.Scheme {
			return montecarlo.Scheme{Seed: o.seed("seed"), Steps: o.whole("steps"), Workers: o.whole("workers"),
				NoBridge: o.choice("bridge", "on", "off") == 1}
		}},
		{"binomial", "Cox-Ross-Rubinstein tree", "align=none|boyle-lau,adjust=none|derman-kani", true, func(o *options) corridor.Scheme {
			return tree.Binomial{BoyleLau: o.choice("align", "none", "boyle-lau") == 1, DermanKani: o.choice("adjust", "none", "derman-kani") == 1}
		}},
		{"trinomial", "Ritchken's stretched tree", "", true, fixed(tree.Trinomial{})},
		{"bgk", "Broadie-Glasserman-Kou barrier shift", "", true, fixed(analytic.Shift{})},
		{"horfelt", "Hörfelt's correction to that shift", "", true, fixed(analytic.Shift{Horfelt: true})},
		{"hazard", "Roberts-Shortland hazard rates", "bound=tangent|lower|upper", true, func(o *options) corridor.Scheme {
			return analytic.Hazard{Bound: analytic.Bound(o.choice("bound", "tangent", "lower", "upper"))}
		}},
	}
}

// Scheme returns the scheme with its default settings.
func (i Info) Scheme() corridor.Scheme {
	if i.build == nil {
		return nil
	}
	return i.build(&options{})
}

// Parse returns the scheme for a name with optional settings, such as
// "lattice:degree=1,lambda=1/3". It reads back what any built-in scheme's Name writes.
func Parse(text string) (corridor.Scheme, error) {
	name, list, _ := strings.Cut(strings.ToLower(text), ":")
	name = strings.TrimSpace(name)
	var names []string
	for _, info := range List() {
		if names = append(names, info.Name); info.Name != name {
			continue
		}
		o := options{values: map[string]string{}}
		for setting := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
			key, value, _ := strings.Cut(setting, "=")
			if key = strings.TrimSpace(key); o.has(key) || !strings.Contains(","+info.Settings, ","+key+"=") {
				return nil, fault.Invalid("scheme", "%s has no setting %q, or has it twice; it takes %s", name, key, cmp.Or(info.Settings, "none"))
			}
			o.values[key] = strings.TrimSpace(value)
		}
		scheme := info.build(&o)
		return scheme, o.Err()
	}
	return nil, fault.Invalid("scheme", "is %q, which is none of %s%s", name, strings.Join(names, ", "), suggest.Hint(name, names, synonyms))
}

// synonyms are what the field calls the schemes; see [suggest.Nearest].
const synonyms = `
	analytic: analytical closedform exact formula
	spectral: sem spectralelement spectralelements chebyshev
	markovchain: chain markov liangborovkov
	fgt: gauss fastgauss fastgausstransform broadieyamamoto
	fdm: fd pde finitedifference finitedifferences cranknicolson cn implicit explicit adi
	fortet: volterra integralequation
	montecarlo: mc simulation
	binomial: crr coxrossrubinstein tree boylelau dermankani
	trinomial: ritchken kamradritchken`

// options are the settings of one scheme. A missing one reads as zero.
type options struct {
	values map[string]string
	fault.Latch
}

func (o *options) has(key string) bool {
	_, ok := o.values[key]
	return ok
}

func (o *options) number(key string) float64 {
	if !o.has(key) {
		return 0
	}
	top, bottom, fraction := strings.Cut(o.values[key], "/")
	if !fraction {
		bottom = "1"
	}
	numerator, err1 := strconv.ParseFloat(strings.TrimSpace(top), 64)
	denominator, err2 := strconv.ParseFloat(strings.TrimSpace(bottom), 64)
	if errors.Join(err1, err2) != nil || !fault.Finite(numerator/denominator) {
		o.Fail(fault.Invalid(key, "is %q; give a number or a fraction such as 1/3", o.values[key]))
	}
	return numerator / denominator
}

// positive refuses a written 0, which the scheme would take for its default.
func (o *options) positive(key string) float64 {
	v := o.number(key)
	if o.has(key) {
		o.Fail(fault.Positive(key, v))
	}
	return v
}

func (o *options) whole(key string) int {
	v := o.number(key)
	if v != math.Trunc(v) || math.Abs(v) > 1e9 {
		o.Fail(fault.Invalid(key, "is %g; give a whole number", v))
	}
	return int(v)
}

func (o *options) seed(key string) uint64 {
	v, err := strconv.ParseUint(cmp.Or(o.values[key], "0"), 10, 64)
	if err != nil {
		o.Fail(fault.Invalid(key, "is %q; give a whole number that is not negative", o.values[key]))
	}
	return v
}

func (o *options) choice(key string, choices ...string) int {
	i := slices.Index(choices, o.values[key])
	if i < 0 && o.has(key) {
		o.Fail(fault.Invalid(key, "is %q; it must be %s", o.values[key], strings.Join(choices, " or ")))
	}
	return max(i, 0)
}
