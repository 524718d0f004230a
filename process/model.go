// Package process holds the models, and their change of variables to a process with
// unit diffusion, which is all that a kernel has to handle.
package process

import (
	"cmp"
	"strings"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// Model is a stochastic process. [Models] lists the built-in ones. Schemes know a model by
// its [Dynamics] alone, so any type with these methods works wherever those do.
type Model interface {
	// Name is the model's name in a problem file.
	Name() string
	// Validate reports a parameter that is missing or out of range; see [Check].
	Validate() error
	// Dynamics says how the process moves.
	Dynamics() Dynamics
	// Edit shows each parameter of a copy of the model to edit, which may change it, and
	// returns the copy. Files, help, checks and Greeks all learn the parameters this way.
	// Give it a value receiver. A type that embeds a model needs an Edit of its own.
	Edit(edit func(Parameter)) Model
}

// Models returns each built-in model with nothing set.
func Models() []Model {
	return []Model{Brownian{}, Diffusion{}, GBM{}, Merton{}, GBMVasicek{}, Kou{}, NIG{}, CGMY{}, VarianceGamma{}, Heston{}}
}

// Dynamics is what a model offers to the schemes.
type Dynamics struct {
	// Without Geometric, dX = Drift(t, X) dt + Vol(t, X) dW, and nothing else is set.
	// With it, dX/X = (Rate(t) − Dividend(t)) dt + Vol(t) dW, discounted at Rate.
	Geometric                  bool
	Drift, Vol, Rate, Dividend fn.Func
	// Jumps are those of log X. The drift makes up for their mean.
	Jumps Jumps
	// Levy, if not nil, are jumps of any other kind, in their place. Vol may then be 0.
	Levy *LevyJumps
	// ShortRate, if not nil, is a second factor that takes the place of Rate.
	ShortRate *ShortRate
	// Variance, if not nil, is a second factor that takes the place of Vol².
	Variance *Variance
	// Partial marks a model that has more to it than these fields can say. Only a scheme
	// written for that model will take it.
	Partial bool
}

// Lognormal reports a geometric model with one factor and no jumps.
func (d Dynamics) Lognormal() bool {
	return d.Geometric && d.Jumps.Rate == 0 && d.Levy == nil && d.ShortRate == nil && d.Variance == nil && !d.Partial
}

// check finds a field that the schemes would pass over.
func (d Dynamics) check(model string) error {
	var flaw string
	switch {
	case !d.Geometric && (!d.Rate.IsZero() || !d.Dividend.IsZero() || d.Jumps.Rate != 0 || d.ShortRate != nil):
		flaw = "a rate, a dividend or jumps, which need Geometric"
	case d.Geometric && (!d.Drift.IsZero() || d.Vol.ReadsX() || d.Rate.ReadsX() || d.Dividend.ReadsX()):
		flaw = "a drift or a coefficient in x, which cannot go with Geometric"
	case d.ShortRate != nil && (!d.Rate.IsZero() || d.Jumps.Rate != 0):
		flaw = "a short rate together with Rate or Jumps"
	case !(d.Jumps.Rate >= 0 && d.Jumps.Vol >= 0 && fault.Finite(d.Jumps.Rate+d.Jumps.Mean+d.Jumps.Vol)):
		flaw = "jumps whose rate or size is negative or not finite"
	case d.ShortRate != nil && !d.ShortRate.valid():
		flaw = "a short rate with a negative reversion or vol, a correlation beyond ±1, or a part that is not finite"
	case d.Variance != nil && (!d.Geometric || d.Vol.IsSet() || d.Jumps.Rate != 0 || d.Levy != nil || d.ShortRate != nil):
		flaw = "a Variance without Geometric, or together with Vol, jumps or a short rate"
	case d.Variance != nil && !d.Variance.valid():
		flaw = "a Variance that would stay 0, or with a negative part or a correlation beyond ±1"
	case d.Levy != nil && (!d.Geometric || d.Jumps.Rate != 0 || d.ShortRate != nil):
		flaw = "Lévy jumps without Geometric, or together with Jumps or a short rate"
	case d.Levy != nil:
		return d.Levy.check(model)
	default:
		return nil
	}
	return fault.Invalid("model", "%s has %s; correct its Dynamics", model, flaw)
}

// Geometric reports whether the model lives on the positive numbers.
// It is false for a nil model.
func Geometric(m Model) bool {
	if fault.Absent(m) {
		return false
	}
	return m.Dynamics().Geometric
}

// CheckStart reports the first mistake in a model, its start or its horizon.
func CheckStart(m Model, start, horizon float64) error {
	if fault.Absent(m) {
		var names []string
		for _, known := range Models() {
			names = append(names, known.Name())
		}
		return fault.Invalid("model", "is missing; choose one of %s", strings.Join(names, ", "))
	}
	d := m.Dynamics()
	if err := cmp.Or(m.Validate(), d.check(m.Name()), fault.Number("start", start), fault.Positive("horizon", horizon)); err != nil {
		return err
	}
	if d.Geometric && start <= 0 {
		return fault.Invalid("start", "is %g; the %s model needs a positive start", start, m.Name())
	}
	return nil
}
