package problemfile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/origin"
	"github.com/corridor/corridor/process"
)

// Problem compiles and validates the spec. An error names the key and where it was set.
func (s Spec) Problem() (corridor.Problem, error) {
	p, _, err := s.Compile()
	return p, err
}

// Compile is [Spec.Problem], and also returns a warning for each key that has no effect, and for
// each value that is valid but unlikely to be what was meant.
func (s Spec) Compile() (p corridor.Problem, warnings []string, err error) {
	r, err := s.reader()
	if err != nil {
		return p, nil, s.Locate(err)
	}
	if version := r.number("format_version", FormatVersion); version != FormatVersion {
		r.Fail(fault.Invalid("format_version", "is %g, and this release reads version %d; upgrade corridor", version, FormatVersion))
	}
	r.require("model", "start", "horizon")
	p = corridor.Problem{Title: r.label("title"), Model: r.model(), Horizon: r.scalar("horizon"),
		Payoff: r.function("payoff", kind{time: "tau", state: true}), KnockIn: r.word("knock", "out", "in") == "in",
		Rebate: r.function("rebate", ofTX), RebateLower: r.function("rebate_lower", ofTX), RebateUpper: r.function("rebate_upper", ofTX),
		Potential: r.function("potential", ofTX), PotentialImag: r.function("potential_imag", ofTX),
		Occupation: r.occupation(), Window: r.window(), Running: r.function("running", ofTX),
		Reflect: map[string]corridor.Sides{"lower": corridor.LowerSide, "upper": corridor.UpperSide, "both": corridor.BothSides}[r.word("reflect", "lower", "upper", "both", "none")]}
	p.Start, p.RandomStart = r.start()
	r.requireFuture("horizon", []value{r.entries["horizon"].value}, []float64{p.Horizon})
	r.label("id")
	p.Dates = r.dates("monitoring", "continuous", p.Horizon)
	r.exercise(&p)
	r.every(&p)
	p.Lower, p.Upper = r.curve("lower", p), r.curve("upper", p)
	if p.Model != nil && p.Model.Dynamics().Lognormal() {
		p.Trigger = r.trigger()
	}
	if r.Err() == nil {
		r.refuseUnread(p.Model)
		r.Fail(p.Validate())
	}
	if r.Err() == nil {
		r.doubtScale(p)
		r.doubtEffect(p)
	}
	warnings = slices.Concat(s.warnings, r.warnings, r.idleClock())
	for _, name := range s.Params() {
		if !r.used[name] {
			warnings = append(warnings, fmt.Sprintf("no formula reads params.%s", name))
		}
	}
	return p, warnings, s.Locate(r.Err())
}

func (r *reader) refuseUnread(model process.Model) {
	unread := func(key string) bool { return !slices.Contains(r.asked, key) && !strings.HasPrefix(key, paramPrefix) }
	for key := range r.entries {
		if !unread(key) {
			continue
		}
		keys := slices.Sorted(maps.Keys(r.entries))
		key = keys[slices.IndexFunc(keys, unread)]
		if key == "correlation" && model.Dynamics().Lognormal() {
			r.Fail(fault.Invalid(key, "means nothing for the %s model without a trigger asset; set trigger_start and trigger_vol", model.Name()))
		}
		var own []string
		model.Edit(func(p process.Parameter) { own = append(own, p.Key) })
		r.Fail(fault.Invalid(key, "means nothing for the %s model, whose own keys are %s", model.Name(), strings.Join(own, ", ")))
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
			*p.Func = r.function(p.Key, ofTX)
			return
		}
		if p.Required {
			r.require(p.Key)
		}
		*p.Number = r.number(p.Key, p.Default)
	})
}

// start returns the middle of a random start too.
func (r *reader) start() (float64, *corridor.RandomStart) {
	v, _ := r.get("start")
	density := r.function("start_density", kind{state: true})
	items, random := v.items()
	switch {
	case !random && density.IsSet():
		r.Fail(fault.Invalid("start_density", "needs a range to lie on; write start = [from, to]"))
	case !random:
		return r.number("start", 0), nil
	case len(items) != 2:
		r.Fail(fault.Invalid("start", "is a list of %d; give a number, or [from, to] for a random start", len(items)))
	default:
		ends := r.numbers("start", items, aNumber)
		if ends[0] == ends[1] {
			return ends[0], nil
		}
		if ends[0] < ends[1] && fault.Finite(ends[1]-ends[0]) && r.Err() == nil {
			_, err := origin.New(ends[0], ends[1], density)
			r.Fail(err)
		}
		return (ends[0] + ends[1]) / 2, &corridor.RandomStart{From: ends[0], To: ends[1], Density: density}
	}
	return 0, nil
}

// every lists the dates if there is a horizon, so that a boundary may have a level for each.
func (r *reader) every(p *corridor.Problem) {
	if p.Every = r.number("every", 0); !r.has("every") {
		return
	}
	if r.Fail(fault.Positive("every", p.Every)); r.has("monitoring") {
		r.Fail(fault.Invalid("every", "takes the place of monitoring; remove one"))
	}
	if count := p.Horizon / p.Every; count > 1-1e-12 && count < corridor.MaxDates+1 {
		p.Dates, p.Every = corridor.Problem{Horizon: p.Horizon, Every: p.Every}.Until(p.Horizon).Dates, 0
	}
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
		ends := r.numbers("window", items, aTime)
		w = corridor.Window{From: ends[0], To: ends[1]}
	}
	if set && w == (corridor.Window{}) {
		r.Fail(fault.Invalid("window", "must be a list of two times, [from, to], with from < to"))
	}
	return w
}

// dates reads a count or a list. The given word stands for none.
func (r *reader) dates(key, none string, horizon float64) []float64 {
	usage, remedy := `give "continuous", a whole number of dates, or a list of dates`, "use continuous monitoring"
	if key == "exercise" {
		usage, remedy = `give "european", "american", a whole number of dates, or a list of dates`, "use american"
	}
	v, set := r.get(key)
	if items, isList := v.items(); isList {
		if len(items) == 0 {
			r.Fail(fault.Invalid(key, "is an empty list; %s", usage))
		}
		dates := r.numbers(key, items, aTime)
		r.requireFuture(key, items, dates)
		return dates
	}
	if !set || strings.EqualFold(strings.TrimSpace(v.text), none) {
		return nil
	}
	if isDate(v.text) {
		dates := r.numbers(key, []value{v}, aTime)
		r.requireFuture(key, []value{v}, dates)
		return dates
	}
	_, negative := inBrackets(strings.TrimSpace(v.text))
	f, err := formula.Compile(r.withoutDates(key, v.text, false, false), formula.Scope{Params: r.params, Used: r.used})
	switch count := f.At(0, 0); {
	case err != nil || negative || count < 1 || count != math.Floor(count):
		r.Fail(fault.Invalid(key, "is %q; %s", v.text, usage))
	case math.IsInf(horizon, 1) && key == "exercise":
		r.Fail(fault.Invalid(key, "is a count, which cannot divide an endless horizon; %s", remedy))
	case math.IsInf(horizon, 1):
		r.Fail(fault.Invalid(key, "is a count, which cannot divide an endless horizon; set every, the time between dates"))
	case count > corridor.MaxDates:
		r.Fail(fault.Invalid(key, "asks for %.0f dates, and the limit is %d; %s", count, corridor.MaxDates, remedy))
	default:
		return boundary.Dates(int(count), horizon)
	}
	return nil
}

func (r *reader) exercise(p *corridor.Problem) {
	if v, _ := r.get("exercise"); strings.EqualFold(strings.TrimSpace(v.text), "american") {
		p.American = true
	} else {
		p.ExerciseDates = r.dates("exercise", "european", p.Horizon)
	}
	const key = "cash_dividends"
	v, set := r.get(key)
	items, isList := v.items()
	if set && !isList {
		r.Fail(fault.Invalid(key, "is %q; write a list of pairs, [[t, amount], …]", v.text))
	}
	if len(items) == 0 {
		return
	}
	times, amounts := r.points(key, items)
	for i, t := range times {
		if t > p.Horizon*(1+1e-15) && slices.IsSorted(times) {
			r.warnings = append(r.warnings, "the cash dividends after the horizon have no effect")
			break
		}
		p.CashDividends = append(p.CashDividends, process.CashDividend{Time: t, Amount: amounts[i]})
	}
}

// curve reads a formula, a list of points, or a list of one level a date.
func (r *reader) curve(key string, p corridor.Problem) fn.Func {
	v, set := r.get(key)
	items, isList := v.items()
	switch {
	case !set:
		return fn.Func{}
	case !isList:
		return r.compile(key, v, ofT)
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
		f, err = boundary.PerDate(p.Dates, r.numbers(key, items, aNumber))
	}
	if err != nil {
		r.Fail(fault.Invalid(key, "%v", err))
	}
	return f
}

func (r *reader) polyline(key string, points []value, p corridor.Problem) (fn.Func, error) {
	times, levels := r.points(key, points)
	f, err := boundary.Polyline(times, levels)
	needed := []float64{p.Monitored().From, p.Monitored().To}
	if len(p.Dates) > 0 {
		needed = p.Dates
	}
	for _, t := range needed {
		t = min(t, 1e300)
		if err == nil && p.Watches(t) && math.IsNaN(f.At(t, 0)) {
			err = fmt.Errorf("has points from t = %g to %g, but is monitored at t = %g; add a point or set a window", times[0], times[len(times)-1], t)
		}
	}
	return f, err
}
