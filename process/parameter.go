package process

import (
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// Parameter is one input of a model. Exactly one of Func and Number points to its field.
type Parameter struct {
	// Key is its name in files and messages. Vega shifts "vol", and rho shifts "rate".
	Key string
	// About says what it means, for help.
	About  string
	Func   *fn.Func
	Number *float64

	// Required says that it has no Default.
	Required bool
	Default  float64
	// ReadsX lets a Func depend on x as well as on t.
	ReadsX bool
	// Min and Max bound a Number, unless both are 0.
	Min, Max float64
}

// Check holds each parameter of m to its own rules. It is all that most models need of Validate.
func Check(m Model) error {
	if fault.Absent(m) {
		return fault.Invalid("model", "is nil")
	}
	var first fault.Latch
	m.Edit(func(p Parameter) { first.Fail(p.check(m)) })
	return first.Err()
}

func (p Parameter) check(m Model) error {
	switch {
	case (p.Func == nil) == (p.Number == nil):
		return fault.Invalid("model", "%s must point to either a Func or a Number for %s", m.Name(), p.Key)
	case p.Number != nil && p.Min == 0 && p.Max == 0:
		return fault.Number(p.Key, *p.Number)
	case p.Number != nil:
		return fault.Within(p.Key, *p.Number, p.Min, p.Max)
	case p.Required && !p.Func.IsSet():
		return fault.Invalid(p.Key, "is missing; the %s model has no default for it", m.Name())
	case p.Func.ReadsX() && !p.ReadsX:
		return fault.Invalid(p.Key, "depends on x, but in the %s model it may depend only on t; use the diffusion model", m.Name())
	}
	return nil
}

// Map returns m with each coefficient f replaced by change(key, f), where key is such as
// "drift", "vol", "rate" or "dividend". A parameter that is a number, like the initial rate
// of a [GBMVasicek], stays as it is. So does all of m if change is nil.
func Map(m Model, change func(key string, f fn.Func) fn.Func) Model {
	if fault.Absent(m) || change == nil {
		return m
	}
	return m.Edit(func(p Parameter) {
		if p.Func == nil {
			return
		}
		if p.Default != 0 {
			*p.Func = p.Func.Or(p.Default)
		}
		*p.Func = change(p.Key, *p.Func)
	})
}
