package problemfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/suggest"
)

// reader turns entries into typed values. It keeps the first error, and notes which
// keys were asked for, so that one which nothing reads can be refused.
type reader struct {
	Spec
	fault.Latch
	clock    clock
	params   map[string]float64
	used     map[string]bool
	asked    []string
	warnings []string
}

var identifier = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

func (s Spec) reader() (*reader, error) {
	r := &reader{Spec: s, asked: make([]string, 0, len(allKeys))}
	r.readClock()
	names := s.Params()
	if len(names) == 0 {
		return r, r.Err()
	}
	params := map[string]float64{}
	for _, name := range names {
		switch {
		case !identifier.MatchString(name):
			return nil, fault.Invalid(paramPrefix+name, "cannot be the name of a parameter; use letters, digits and _")
		case slices.ContainsFunc(s.passed, func(column string) bool { return strings.EqualFold(column, name) }):
			return nil, located(fault.Invalid("", "the column %s is no key, but there is a parameter of that name; head it params.%[1]s, "+
				"or pass it through with --keep", name), s.source, 0)
		case formula.Reserved(name):
			return nil, fault.Invalid(paramPrefix+name, "cannot be the name of a parameter, since %s is a word of the formulas; choose another", name)
		}
		params[name] = r.scalar(paramPrefix + name)
	}
	r.params, r.used = params, map[string]bool{}
	return r, r.Err()
}

func (r *reader) get(key string) (value, bool) {
	if !strings.HasPrefix(key, paramPrefix) {
		r.asked = append(r.asked, key)
	}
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

func (r *reader) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}

// kind says what a value may be.
type kind struct {
	// time is the name of the first variable, if there is one, and state allows x.
	time  string
	state bool
	// dated allows a calendar date.
	dated bool
}

var (
	aNumber = kind{}
	aTime   = kind{dated: true}
	ofT     = kind{time: "t"}
	ofTX    = kind{time: "t", state: true}
)

func (r *reader) compile(key string, v value, k kind) fn.Func {
	if _, isList := v.items(); isList {
		r.Fail(fault.Invalid(key, "has a list where a number or formula belongs"))
		return fn.Func{}
	}
	text := strings.TrimSpace(v.text)
	if number, bracketed := inBrackets(text); bracketed {
		r.Fail(fault.Invalid(key, "is %s, which in accounts is a negative number; write -%s, or drop the brackets", text, number))
	}
	if _, named := r.params[text]; !named && len(text) < 5 && slices.Contains([]string{"n/a", "na", "nan", "none", "tbd", "-", "?"}, strings.ToLower(text)) {
		r.Fail(fault.Invalid(key, "is %s, which marks a missing value; give one, leave it empty, or write null to unset it", text))
	}
	scope := formula.Scope{Time: k.time, State: k.state, Params: r.params, Used: r.used, Warn: func(warning string) { r.warn("%s %s", key, warning) }}
	text = r.withoutDates(key, text, k.dated, k.time == "t")
	var f fn.Func
	var err error
	if r.clock.today != nil {
		f, err = r.compileDated(key, text, k, scope)
	} else {
		f, err = formula.Compile(text, scope)
	}
	if err != nil {
		r.Fail(fault.Invalid(key, "%v", err))
	}
	return f
}

// inBrackets reports a lone number with no sign in brackets. Zero is the same either way.
func inBrackets(text string) (number string, found bool) {
	if !strings.HasPrefix(text, "(") || !strings.HasSuffix(text, ")") {
		return "", false
	}
	number = strings.TrimSpace(text[1 : len(text)-1])
	v, isNumber := formula.Number(number)
	return number, isNumber && v > 0 && number[0] != '+'
}

// function also takes points for a function of time.
func (r *reader) function(key string, k kind) fn.Func {
	v, set := r.get(key)
	items, isList := v.items()
	switch {
	case !set:
		return fn.Func{}
	case !isList || k.time != "t":
		return r.compile(key, v, k)
	case len(items) > corridor.MaxDates:
		// The refusal comes before any point is compiled.
		r.Fail(fault.Invalid(key, "has %d points, and the limit is %d; give fewer, or a formula",
			len(items), corridor.MaxDates))
		return fn.Func{}
	}
	f, err := fn.Points(r.points(key, items))
	if err != nil {
		r.Fail(fault.Invalid(key, "%v", err))
	}
	return f
}

func (r *reader) points(key string, items []value) (times, values []float64) {
	for i, point := range items {
		pair, _ := point.items()
		if len(pair) != 2 {
			r.Fail(fault.Invalid(key, "point %d is not a pair; write [[t, value], …]", i+1))
			break
		}
		times = append(times, r.compile(key, pair[0], aTime).At(0, 0))
		values = append(values, r.compile(key, pair[1], aNumber).At(0, 0))
	}
	return times, values
}

func (r *reader) number(key string, fallback float64) float64 {
	return r.function(key, aNumber).Or(fallback).At(0, 0)
}

// scalar reads any key that is one number. The horizon, or a parameter, may be a date.
func (r *reader) scalar(key string) float64 {
	if key == "horizon" || strings.HasPrefix(key, paramPrefix) {
		return r.function(key, aTime).At(0, 0)
	}
	return r.number(key, 0)
}

func (r *reader) numbers(key string, items []value, k kind) []float64 {
	numbers := make([]float64, len(items))
	for i, item := range items {
		numbers[i] = r.compile(key, item, k).At(0, 0)
	}
	return numbers
}

func (r *reader) word(key string, choices ...string) string {
	v, set := r.get(key)
	word := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(v.text)), "_", "-")
	if set && !slices.Contains(choices, word) {
		r.Fail(fault.Invalid(key, "is %q, which is none of %s%s", v.text, strings.Join(choices, ", "), suggest.Hint(word, choices, choiceSynonyms)))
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
