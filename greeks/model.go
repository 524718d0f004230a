package greeks

import (
	"reflect"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// shifted returns the family in which one coefficient moves in parallel.
func shifted(p corridor.Problem, coefficient string) corridor.Family {
	return func(h float64) (corridor.Problem, error) {
		q := p
		q.Model = p.Model.Edit(func(parameter process.Parameter) {
			switch {
			case parameter.Key != coefficient:
			case parameter.Func != nil:
				*parameter.Func = parameter.Func.Or(parameter.Default).Plus(h)
			default:
				*parameter.Number += h
			}
		})
		return q, nil
	}
}

func parameter(m process.Model, key string) (found process.Parameter, ok bool) {
	m.Edit(func(p process.Parameter) {
		if p.Key == key {
			found, ok = p, true
		}
	})
	return found, ok
}

// checkWanted reports a name that is no Greek, or a model in which a parameter cannot be shifted.
func checkWanted(m process.Model, wanted []Greek) error {
	for _, name := range wanted {
		if !slices.Contains(All(), name) {
			return fault.Invalid("", "%q is not a Greek; choose from %v", name, All())
		}
	}
	if fault.Absent(m) {
		return nil
	}
	edited := m.Edit(func(process.Parameter) {})
	_, hasVol := parameter(m, "vol")
	if m.Dynamics().Variance != nil {
		_, hasVol = parameter(m, "variance")
	}
	switch kind := reflect.TypeOf(m); {
	case reflect.TypeOf(edited) != kind:
		return fault.Invalid("model", "is a %T, but its Edit returns a %T; give it an Edit of its own", m, edited)
	case kind.Kind() == reflect.Pointer && edited == m:
		return fault.Invalid("model", "is changed in place by its Edit, which must work on a copy; use a value receiver")
	case !hasVol && slices.Contains(wanted, Vega):
		return fault.Unsupported("vega shifts the parameter vol, and the %s model has none; use SolveFor or Derivative", m.Name())
	}
	return nil
}

// delayed is a model as it stands after some time. It shifts the dynamics, which may read t
// even where no parameter does.
type delayed struct {
	process.Model
	by float64
}

func (m delayed) Dynamics() process.Dynamics {
	d := m.Model.Dynamics()
	d.Drift, d.Vol, d.Rate, d.Dividend = d.Drift.Later(m.by), d.Vol.Later(m.by), d.Rate.Later(m.by), d.Dividend.Later(m.by)
	return d
}

func (m delayed) Edit(edit func(process.Parameter)) process.Model {
	return delayed{m.Model.Edit(edit), m.by}
}
