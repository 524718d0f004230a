package crosscheck

import (
	"math"
	"strconv"
	"strings"

	"github.com/corridor/corridor/internal/testkit/reference"
)

// formula is one function stated twice: as the text that the product parses, and as a closure for the reference.
// The zero formula is unset.
type formula struct {
	text string
	f    reference.Func
}

func constant(value float64) formula {
	return formula{text: number(value), f: reference.Const(value)}
}

func ofX(text string, f func(x float64) float64, breaks ...float64) formula {
	return formula{text: text, f: reference.OfX(f, breaks...)}
}

func ofT(text string, f func(t float64) float64, breaks ...float64) formula {
	return formula{text: text, f: reference.OfT(f, breaks...)}
}

// ramp returns the function of t that moves along a line between two times, and is flat before and after them.
// Its text is a JSON list of points from time 0 to the end, which cannot be a part of another formula.
func ramp(during reference.Interval, first, last, end float64) formula {
	joined := func(t float64) float64 {
		share := min(max((t-during.From)/(during.To-during.From), 0), 1)
		return first + share*(last-first)
	}
	points := []string{list(0, first), list(during.From, first), list(during.To, last), list(end, last)}
	return ofT("["+strings.Join(points, ",")+"]", joined, during.From, during.To)
}

func (a formula) isSet() bool {
	return a.text != ""
}

func (a formula) plus(b formula) formula {
	if !a.isSet() {
		return b
	}
	return formula{text: a.text + " + " + b.text, f: a.f.Plus(b.f)}
}

func (a formula) times(b formula) formula {
	return formula{text: a.factor() + "*" + b.factor(), f: a.f.Times(b.f)}
}

// scaled returns the formula times a number, which is first rounded.
func (a formula) scaled(factor float64) formula {
	return constant(round(factor)).times(a)
}

// factor returns the text in a form that can be multiplied. Only an operator that binds
// more loosely than a product is written with spaces around it.
func (a formula) factor() string {
	depth := 0
	for _, c := range a.text {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ' ' && depth == 0:
			return "(" + a.text + ")"
		}
	}
	return a.text
}

// json returns the formula as a JSON value.
func (a formula) json() string {
	_, err := strconv.ParseFloat(a.text, 64)
	if err == nil || strings.HasPrefix(a.text, "[") {
		return a.text
	}
	return strconv.Quote(a.text)
}

// number returns the shortest text that reads back as the value.
func number(value float64) string {
	if value == 0 {
		return "0" // and never "-0"
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// list returns the values as a JSON list.
func list(values ...float64) string {
	var texts []string
	for _, value := range values {
		texts = append(texts, number(value))
	}
	return "[" + strings.Join(texts, ",") + "]"
}

// digits is the number of significant digits in a drawn number.
const digits = 3

// round shortens a drawn number, so that the text of a problem is easy to read.
func round(value float64) float64 {
	return roundTo(value, value)
}

// roundTo rounds a value to the decimal place of the last significant digit of the scale.
func roundTo(value, scale float64) float64 {
	if scale == 0 {
		return value
	}
	places := max(digits-1-int(math.Floor(math.Log10(math.Abs(scale)))), 0)
	power := math.Pow10(places)
	return math.Round(value*power) / power
}

func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
