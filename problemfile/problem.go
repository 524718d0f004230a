package problemfile

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/suggest"
	"github.com/corridor/corridor/process"
)

// reader turns entries into typed values. It keeps the first error, and notes which
// keys were asked for, so that one which nothing reads can be refused.
type reader struct {
	Spec
	fault.Latch
	params map[string]float64
	used   map[string]bool
	asked  []string
}

var identifier = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

func (s Spec) reader() (*reader, error) {
	r := &reader{Spec: s, asked: make([]string, 0, len(allKeys))}
	names := s.Params()
	if len(names) == 0 {
		return r, nil
	}
	params := map[string]float64{}
	for _, name := range names {
		if !identifier.MatchString(name) || formula.Reserved(name) {
			return nil, fault.Invalid(paramPrefix+name, "cannot be the name of a parameter; use letters, digits and _, and not t, x, tau, pi or inf")
		}
		params[name] = r.number(paramPrefix+name, 0)
	}
	r.params, r.used = params, map[string]bool{}
	return r, r.Err()
}

func (r *reader) get(key string) (value, bool) {
	r.asked = append(r.asked, key)
	e, set := r.entries[key]
	return e.value, set
}

func (r *reader) has(key string) bool {
	_, set := r.entries[key]
	return set
}

func (r *reader) require(keys ...string) {
	for _, key := range keys {
		if !r.has(key) {
			r.Fail(fault.Invalid(key, "is missing; it has no default here"))
		}
	}
}

func (r *reader) compile(key string, v value, time string, state bool) fn.Func {
	if _, isList := v.items(); isList {
		r.Fail(fault.Invalid(key, "has a list where a number or formula belongs"))
		return fn.Func{}
	}
	f, err := formula.Compile(v.text, formula.Scope{Time: time, State: state, Params: r.params, Used: r.used})
	if err != nil {
		r.Fail(fault.Invalid(key, "%v", err))
	}
	return f
}

func (r *reader) function(key, time string, state bool) fn.Func {
	if v, set := r.get(key); set {
		return r.compile(key, v, time, state)
	}
	return fn.Func{}
}

func (r *reader) number(key string, fallback float64) float64 {
	return r.function(key, "", false).Or(fallback).At(0, 0)
}

func (r *reader) numbers(key string, items []value) []float64 {
	numbers := make([]float64, len(items))
	for i, item := range items {
		numbers[i] = r.compile(key, item, "", false).At(0, 0)
	}
	return numbers
}

func (r *reader) word(key string, choices ...string) string {
	v, set := r.get(key)
	word := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(v.text)), "_", "-")
	if set && !slices.Contains(choices, word) {
		r.Fail(fault.Invalid(key, "is %q; the nearest choice is %q, of %s", v.text, suggest.Nearest(word, choices), strings.Join(choices, ", ")))
	}
	return word
}

func (r *reader) label(key string) string {
	v, _ := r.get(key)
	if v.isList {
		r.Fail(fault.Invalid(key, "is a list; it must be text"))
	}
	return strings.TrimSpace(v.text)
}

// Problem compiles and validates the spec. An error names the key and where it was set.
func (s Spec) Problem() (corridor.Problem, error) {
	p, _, err := s.Compile()
	return p, err
}

// Compile is [Spec.Problem], and also returns a warning for each parameter that no
// formula reads.
func (s Spec) Compile() (p corridor.Problem, warnings []string, err error) {
	r, err := s.reader()
	if err != nil {
		return p, nil, s.Locate(err)
	}
	if version := r.number("format_version", FormatVersion); version != FormatVersion {
		r.Fail(fault.Invalid("format_version", "is %g, and this release reads version %d; upgrade corridor", version, FormatVersion))
	}
	r.require("model", "start", "horizon")
	p = corridor.Problem{Title: r.label("title"), Model: r.model(), Start: r.number("start", 0), Horizon: r.number("horizon", 0),
		Payoff: r.function("payoff", "tau", true), KnockIn: r.word("knock", "out", "in") == "in",
		Rebate: r.function("rebate", "t", false), RebateLower: r.function("rebate_lower", "t", false), RebateUpper: r.function("rebate_upper", "t", false),
		Potential: r.function("potential", "t", true), PotentialImag: r.function("potential_imag", "t", true),
		Occupation: r.occupation(), Window: r.window()}
	r.label("id")
	p.Dates = r.dates(p.Horizon)
	p.Lower, p.Upper = r.curve("lower", p), r.curve("upper", p)
	if p.Model != nil && p.Model.Dynamics().Lognormal() {
		p.Trigger = r.trigger()
	}
	if r.Err() == nil {
		r.refuseUnread(p.Model)
		r.Fail(p.Validate())
	}
	for _, name := range s.Params() {
		if !r.used[name] {
			warnings = append(warnings, fmt.Sprintf("no formula reads params.%s", name))
		}
	}
	return p, warnings, s.Locate(r.Err())
}

func (r *reader) refuseUnread(model process.Model) {
	unread := func(key string) bool { return !slices.Contains(r.asked, key) }
	for key := range r.entries {
		if !unread(key) {
			continue
		}
		keys := slices.Sorted(maps.Keys(r.entries))
		key = keys[slices.IndexFunc(keys, unread)]
		if key == "correlation" && model.Dynamics().Lognormal() {
			r.Fail(fault.Invalid(key, "means nothing for the %s model without a trigger asset; set trigger_start and trigger_vol", model.Name()))
		}
		r.Fail(fault.Invalid(key, "means nothing for the %s model; the nearest key that does is %q", model.Name(), suggest.Nearest(key, r.asked)))
		return
	}
}

// model reads the keys that the named model lists.
func (r *reader) model() process.Model {
	models := process.Models()
	names := make([]string, len(models))
	for i, m := range models {
		names[i] = m.Name()
	}
	i := slices.Index(names, r.word("model", names...))
	if i < 0 {
		return nil
	}
	return models[i].Edit(func(p process.Parameter) {
		if p.Func != nil {
			// The model itself says best why a coefficient may not read x.
			*p.Func = r.function(p.Key, "t", true)
			return
		}
		if p.Required {
			r.require(p.Key)
		}
		*p.Number = r.number(p.Key, p.Default)
	})
}

func (r *reader) trigger() *corridor.Trigger {
	if !r.has("trigger_start") && !r.has("trigger_vol") && !r.has("trigger_dividend") {
		return nil
	}
	r.require("trigger_start", "trigger_vol")
	return &corridor.Trigger{Start: r.number("trigger_start", 0), Vol: r.number("trigger_vol", 0),
		Dividend: r.number("trigger_dividend", 0), Correlation: r.number("correlation", 0)}
}

func (r *reader) occupation() *corridor.Occupation {
	switch below, above := r.has("occupation_below"), r.has("occupation_above"); {
	case below && above:
		r.Fail(fault.Invalid("occupation_above", "cannot be combined with occupation_below; keep one"))
	case below:
		return &corridor.Occupation{Level: r.number("occupation_below", 0)}
	case above:
		return &corridor.Occupation{Level: r.number("occupation_above", 0), Above: true}
	}
	return nil
}

func (r *reader) window() (w corridor.Window) {
	v, set := r.get("window")
	items, _ := v.items()
	if len(items) == 2 {
		ends := r.numbers("window", items)
		w = corridor.Window{From: ends[0], To: ends[1]}
	}
	if set && w == (corridor.Window{}) {
		r.Fail(fault.Invalid("window", "must be a list of two times, [from, to], with from < to"))
	}
	return w
}

func (r *reader) dates(horizon float64) []float64 {
	const key, usage = "monitoring", `give "continuous", a whole number of dates, or a list of dates`
	v, set := r.get(key)
	if items, isList := v.items(); isList {
		if len(items) == 0 {
			r.Fail(fault.Invalid(key, "is an empty list; %s", usage))
		}
		return r.numbers(key, items)
	}
	if !set || strings.EqualFold(strings.TrimSpace(v.text), "continuous") {
		return nil
	}
	f, err := formula.Compile(v.text, formula.Scope{Params: r.params, Used: r.used})
	switch count := f.At(0, 0); {
	case err != nil || count < 1 || count != math.Floor(count):
		r.Fail(fault.Invalid(key, "is %q; %s", v.text, usage))
	case count > corridor.MaxDates:
		r.Fail(fault.Invalid(key, "asks for %.0f dates, and the limit is %d; use continuous monitoring", count, corridor.MaxDates))
	default:
		return boundary.Dates(int(count), horizon)
	}
	return nil
}

// curve reads a formula, a list of points, or a list of one level a date.
func (r *reader) curve(key string, p corridor.Problem) fn.Func {
	v, set := r.get(key)
	items, isList := v.items()
	switch {
	case !set:
		return fn.Func{}
	case !isList:
		return r.compile(key, v, "t", false)
	case len(items) == 0 || len(items) > corridor.MaxDates:
		r.Fail(fault.Invalid(key, "is a list of %d entries; it needs between 1 and %d", len(items), corridor.MaxDates))
		return fn.Func{}
	}
	var f fn.Func
	var err error
	if _, nested := items[0].items(); nested {
		f, err = r.polyline(key, items, p)
	} else if len(p.Dates) == 0 {
		err = fmt.Errorf("is a list of levels, which needs discrete monitoring; or write points, [[t, level], …]")
	} else {
		f, err = boundary.PerDate(p.Dates, r.numbers(key, items))
	}
	if err != nil {
		r.Fail(fault.Invalid(key, "%v", err))
	}
	return f
}

func (r *reader) polyline(key string, points []value, p corridor.Problem) (fn.Func, error) {
	var times, levels []float64
	for i, point := range points {
		pair, _ := point.items()
		if len(pair) != 2 {
			return fn.Func{}, fmt.Errorf("point %d is not a pair; write [[t, level], …]", i+1)
		}
		numbers := r.numbers(key, pair)
		times, levels = append(times, numbers[0]), append(levels, numbers[1])
	}
	f, err := boundary.Polyline(times, levels)
	needed := []float64{p.Monitored().From, p.Monitored().To}
	if len(p.Dates) > 0 {
		needed = p.Dates
	}
	for _, t := range needed {
		if err == nil && p.Watches(t) && math.IsNaN(f.At(t, 0)) {
			err = fmt.Errorf("has points from t = %g to %g, but is monitored at t = %g; add a point or set a window", times[0], times[len(times)-1], t)
		}
	}
	return f, err
}
