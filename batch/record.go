package batch

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/safetext"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

// Request says how to solve each problem.
type Request struct {
	// Scheme is schemes.Auto{} if nil.
	Scheme  corridor.Scheme
	Options corridor.Options
	// Greeks asks for the five Greeks and the derivative in each parameter.
	Greeks bool
	// NoTiming reports 0 seconds, so that two runs give the same bytes.
	NoTiming bool
}

// Record is the outcome of one problem.
type Record struct {
	ID, Title string
	// Line is where the problem stood in a batch, or 0.
	Line   int
	Result corridor.Result
	Greeks *greeks.Greeks
	// Params holds the derivative in each parameter, with Greeks.
	Params map[string]float64
	// Err is why there is no result or, if it matches [corridor.ErrTolerance], why the
	// result falls short.
	Err error
}

// Status returns the exit status of the command for an error: 0 for nil, 2 for invalid
// input, 3 for an unsupported problem, 4 for a missed tolerance and 1 for anything else.
func Status(err error) int {
	for i, kind := range []error{corridor.ErrInvalid, corridor.ErrUnsupported, corridor.ErrTolerance} {
		if errors.Is(err, kind) {
			return i + 2
		}
	}
	if err != nil {
		return 1
	}
	return 0
}

// Solved reports whether the record has a value.
func (r Record) Solved() bool { return r.Err == nil || errors.Is(r.Err, corridor.ErrTolerance) }

// Solve compiles and solves one problem. An error says where a bad key was set, or
// which schemes could take the problem.
func (q Request) Solve(ctx context.Context, spec problemfile.Spec) (r Record) {
	p, warnings, err := spec.Compile()
	if r.ID, r.Title, r.Err = spec.ID(), p.Title, err; err != nil {
		return r
	}
	if q.Scheme == nil {
		q.Scheme = schemes.Auto{}
	}
	if q.Greeks {
		began := time.Now()
		r.Greeks = new(greeks.Greeks)
		r.Result, *r.Greeks, r.Err = greeks.Solve(ctx, p, q.Scheme, q.Options)
		for _, name := range spec.Params() {
			if r.Solved() {
				q.differentiate(ctx, spec, name, &r)
			}
		}
		r.Result.Elapsed = time.Since(began)
	} else {
		r.Result, r.Err = corridor.Solve(ctx, p, q.Scheme, q.Options)
	}
	r.Result.Warnings, r.Err = append(warnings, r.Result.Warnings...), schemes.Explain(spec.Locate(r.Err), p, q.Scheme, q.Options)
	if q.NoTiming {
		r.Result.Elapsed = 0
	}
	return r
}

// differentiate adds the derivative in one parameter. One that has none, such as a
// number of dates, gets NaN and a warning.
func (q Request) differentiate(ctx context.Context, spec problemfile.Spec, name string, r *Record) {
	family, at, err := spec.Family("params." + name)
	var slope float64
	if err == nil {
		slope, _, err = greeks.Derivative(ctx, family, at, q.Scheme, q.Options)
	}
	if err != nil {
		slope, r.Err = math.NaN(), cmp.Or(ctx.Err(), r.Err)
		r.Result.Warnings = append(r.Result.Warnings, fmt.Sprintf("no derivative in params.%s: %v", name, err))
	}
	if r.Params == nil {
		r.Params = map[string]float64{}
	}
	r.Params[name] = slope
}

// object builds a JSON object.
type object []byte

func (o *object) key(name string) {
	separator := byte(',')
	if len(*o) == 0 || (*o)[len(*o)-1] == ':' {
		separator = '{'
	}
	*o = append(*o, separator)
	o.quote(name)
	*o = append(*o, ':')
}

func (o *object) quote(text string) {
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		quoted, _ := json.Marshal(text) // a string always marshals
		*o = append(*o, quoted...)
	} else {
		*o = append(append(append(*o, '"'), text...), '"')
	}
}

func (o *object) text(name, value string) { o.key(name); o.quote(value) }

func (o *object) number(name string, value float64) {
	o.key(name)
	*o = append(*o, cmp.Or(formatNumber(value), "null")...)
}

func formatNumber(v float64) string {
	switch {
	case !fault.Finite(v):
		return ""
	case v == math.Trunc(v) && math.Abs(v) < 1e15:
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

var greekNames = [...]string{"delta", "gamma", "vega", "rho", "theta"}

func greekValues(g *greeks.Greeks) [5]float64 {
	return [...]float64{g.Delta, g.Gamma, g.Vega, g.Rho, g.Theta}
}

// MarshalJSON writes the record as `corridor solve --json` does.
func (r Record) MarshalJSON() ([]byte, error) { return r.json(), nil }

func (r Record) json() []byte {
	o := make(object, 0, 256)
	o.text("id", r.ID)
	if r.Title != "" {
		o.text("title", r.Title)
	}
	if r.Line > 0 {
		o.number("line", float64(r.Line))
	}
	o.number("status", float64(Status(r.Err)))
	if !r.Solved() {
		o.text("error", r.Err.Error())
		return append(o, '}')
	}
	o.text("scheme", r.Result.Scheme)
	o.number("value", r.Result.Value)
	o.number("value_imag", r.Result.Imag)
	o.number("error_estimate", r.Result.ErrorEstimate)
	o.number("n", float64(r.Result.N))
	o.number("seconds", r.Result.Elapsed.Seconds())
	o.key("warnings")
	o = append(o, '[')
	for i, warning := range r.warnings() {
		if i > 0 {
			o = append(o, ',')
		}
		o.quote(warning)
	}
	o = append(o, ']')
	if r.Greeks != nil {
		o.key("greeks")
		for i, v := range greekValues(r.Greeks) {
			o.number(greekNames[i], v)
		}
		o = append(o, '}')
		o.number("greeks_error_estimate", r.Greeks.ErrorEstimate)
	}
	if len(r.Params) > 0 {
		o.key("param_derivatives")
		for _, name := range slices.Sorted(maps.Keys(r.Params)) {
			o.number(name, r.Params[name])
		}
		o = append(o, '}')
	}
	return append(o, '}')
}

func (r Record) warnings() []string {
	if r.Err != nil {
		return append(slices.Clone(r.Result.Warnings), r.Err.Error())
	}
	return r.Result.Warnings
}

func csvHeader(withGreeks bool) []byte {
	header := "id,title,line,status,scheme,value,value_imag,error_estimate,n,seconds,warnings,error"
	if withGreeks {
		header += "," + strings.Join(greekNames[:], ",") + ",param_derivatives"
	}
	return []byte(header + "\n")
}

// csv writes the record on one line.
func (r Record) csv(withGreeks bool) []byte {
	text := func(words string) string { return safetext.Cell(safetext.Line(words)) }
	cells := make([]string, 18)
	copy(cells, []string{text(r.ID), text(r.Title), strconv.Itoa(r.Line), strconv.Itoa(Status(r.Err))})
	if result := r.Result; r.Solved() {
		copy(cells[4:], []string{text(result.Scheme), formatNumber(result.Value), formatNumber(result.Imag), formatNumber(result.ErrorEstimate),
			strconv.Itoa(result.N), formatNumber(result.Elapsed.Seconds()), text(strings.Join(r.warnings(), "; "))})
	} else {
		cells[11] = text(r.Err.Error())
	}
	if r.Solved() && r.Greeks != nil {
		for i, v := range greekValues(r.Greeks) {
			cells[12+i] = formatNumber(v)
		}
		for _, name := range slices.Sorted(maps.Keys(r.Params)) {
			cells[17] = strings.TrimSpace(cells[17] + " " + name + "=" + formatNumber(r.Params[name]))
		}
	}
	if !withGreeks {
		cells = cells[:12]
	}
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{cells}) // a Buffer never fails
	return line.Bytes()
}
