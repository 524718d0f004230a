package batch

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/problemfile"
)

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
		if len(r.Result.Warnings) > 0 {
			o.texts("warnings", r.Result.Warnings)
		}
		return o.close(r.Inputs)
	}
	o.text("scheme", r.Result.Scheme)
	o.number("value", r.Result.Value)
	o.number("value_imag", r.Result.Imag)
	o.number("error_estimate", r.Result.ErrorEstimate)
	o.number("n", float64(r.Result.N))
	o.number("seconds", r.Result.Elapsed.Seconds())
	o.texts("warnings", r.warnings())
	if r.Greeks != nil {
		o.key("greeks")
		for _, name := range greeks.All() {
			o.number(string(name), r.Greeks.Get(name))
		}
		o = append(o, '}')
		o.number("greeks_error_estimate", r.Greeks.ErrorEstimate)
	}
	if l := r.Laws; l != nil {
		o.key("laws")
		for i, values := range [][]float64{l.Times, l.Survival, l.ExitLower, l.ExitUpper, l.DensityLower, l.DensityUpper} {
			o.numbers([]string{"t", "survival", "exit_lower", "exit_upper", "density_lower", "density_upper"}[i], values)
		}
		o = append(o, '}')
		o.number("laws_error_estimate", l.ErrorEstimate)
	}
	if regions := r.Result.Exercise; len(regions) > 0 && r.Line == 0 {
		var columns [3][]float64
		for _, region := range regions {
			columns = [3][]float64{append(columns[0], region.Time), append(columns[1], region.From), append(columns[2], region.To)}
		}
		o.key("exercise_regions")
		for i, name := range [...]string{"t", "from", "to"} {
			o.numbers(name, columns[i])
		}
		o = append(o, '}')
	}
	if len(r.Params) > 0 {
		o.key("param_derivatives")
		for _, name := range slices.Sorted(maps.Keys(r.Params)) {
			o.number(name, r.Params[name])
		}
		o = append(o, '}')
	}
	return o.close(r.Inputs)
}

// close ends the object with the inputs. A cell of a table is text, unless it is a number under a key.
func (o object) close(inputs []problemfile.Cell) []byte {
	for _, cell := range inputs {
		o.key(cell.Name)
		if _, isNumber := formula.Number(cell.Text); cell.JSON != "" || cell.IsKey && isNumber && json.Valid([]byte(cell.Text)) {
			o = append(o, cmp.Or(cell.JSON, cell.Text)...)
		} else {
			o.quote(cell.Text)
		}
	}
	return append(o, '}')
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

func (o *object) texts(name string, values []string) {
	o.key(name)
	*o = append(*o, '[')
	for i, value := range values {
		if i > 0 {
			*o = append(*o, ',')
		}
		o.quote(value)
	}
	*o = append(*o, ']')
}

func (o *object) number(name string, value float64) {
	o.key(name)
	*o = append(*o, cmp.Or(formatNumber(value), "null")...)
}

func (o *object) numbers(name string, values []float64) {
	o.key(name)
	*o = append(*o, '[')
	for i, value := range values {
		if i > 0 {
			*o = append(*o, ',')
		}
		*o = append(*o, cmp.Or(formatNumber(value), "null")...)
	}
	*o = append(*o, ']')
}
