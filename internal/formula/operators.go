package formula

import (
	"fmt"
	"math"

	"github.com/corridor/corridor/internal/interval"
)

func (c *compiler) binary(operator string, a, b term) (term, error) {
	l, r := a.at, b.at
	switch operator {
	case "+":
		return c.combine("+", func(t, x float64) float64 { return l(t, x) + r(t, x) }, interval.Add, a, b), nil
	case "-":
		c.noteMoment(a, b, false)
		return c.difference(a, b), nil
	case "*":
		if a.id == b.id {
			return c.power(a, c.constant(2)), nil
		}
		return c.combine("*", func(t, x float64) float64 { return l(t, x) * r(t, x) }, interval.Mul, a, b), nil
	case "/":
		c.noteMoment(a, b, false)
		c.watch(b, interval.Soft)
		c.curved = c.curved || !b.constant()
		return c.combine("/", func(t, x float64) float64 { return l(t, x) / r(t, x) }, interval.Div, a, b), nil
	case "^", "**":
		return c.power(a, b), nil
	case "&&", "and":
		return c.choice(a, c.truth(b), c.constant(0)), nil
	case "||", "or":
		return c.choice(a, c.constant(1), c.truth(b)), nil
	}
	if holds, ok := comparisons[operator]; ok {
		return c.compare(operator, holds, a, b), nil
	}
	return term{}, fmt.Errorf("uses the operator %s; formulas have + - * / ^, comparisons, &&, || and a ? b : c", operator)
}

func (c *compiler) difference(a, b term) term {
	l, r := a.at, b.at
	if b.constant() {
		k := r(0, 0)
		return c.combine("-", func(t, x float64) float64 { return l(t, x) - k }, interval.Sub, a, b)
	}
	return c.combine("-", func(t, x float64) float64 { return l(t, x) - r(t, x) }, interval.Sub, a, b)
}

func (c *compiler) power(a, b term) term {
	c.watch(a, interval.Soft)
	l, r := a.at, b.at
	at := func(t, x float64) float64 { return math.Pow(l(t, x), r(t, x)) }
	switch {
	case b.constant() && r(0, 0) == 2:
		at = func(t, x float64) float64 { v := l(t, x); return v * v }
	case b.constant() && r(0, 0) == 3:
		at = func(t, x float64) float64 { v := l(t, x); return v * v * v }
	case !a.constant() || !b.constant():
		c.curved = true
		c.watch(b, interval.Probe)
	}
	return c.combine("^", at, interval.Pow, a, b)
}

var comparisons = map[string]func(a, b float64) bool{
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
	"==": func(a, b float64) bool { return a == b },
	"!=": func(a, b float64) bool { return a != b },
}

func (c *compiler) compare(operator string, holds func(a, b float64) bool, a, b term) term {
	c.noteMoment(a, b, true)
	c.watchComparison(operator, c.difference(a, b))
	l, r := a.at, b.at
	at := func(t, x float64) float64 {
		switch left, right := l(t, x), r(t, x); {
		case math.IsNaN(left) || math.IsNaN(right):
			return math.NaN()
		case holds(left, right):
			return 1
		}
		return 0
	}
	return c.combine(operator, at, func(a, b interval.Bounds) interval.Bounds { return interval.Compare(a, b, holds) }, a, b)
}

// truth is 1 where e is not 0.
func (c *compiler) truth(e term) term { return c.choice(e, c.constant(1), c.constant(0)) }

// choice is condition ? yes : no. Like the comparisons, it passes a NaN on.
func (c *compiler) choice(condition, yes, no term) term {
	test, ifYes, ifNo := condition.at, yes.at, no.at
	at := func(t, x float64) float64 {
		switch v := test(t, x); {
		case math.IsNaN(v):
			return v
		case v != 0:
			return ifYes(t, x)
		}
		return ifNo(t, x)
	}
	enclose := func(t, x interval.Bounds) interval.Bounds {
		return interval.Choice(condition.enclose(t, x),
			func() interval.Bounds { return yes.enclose(t, x) },
			func() interval.Bounds { return no.enclose(t, x) })
	}
	return c.derive("?", at, enclose, condition, yes, no)
}

func (c *compiler) extreme(a, b term, largest bool) term {
	c.noteMoment(a, b, true)
	c.watch(c.difference(a, b), interval.Hard)
	if largest {
		return c.greater(a, b)
	}
	return c.lesser(a, b)
}

func (c *compiler) greater(a, b term) term {
	l, r := a.at, b.at
	return c.combine("max", func(t, x float64) float64 { return max(l(t, x), r(t, x)) }, interval.Max, a, b)
}

func (c *compiler) lesser(a, b term) term {
	l, r := a.at, b.at
	return c.combine("min", func(t, x float64) float64 { return min(l(t, x), r(t, x)) }, interval.Min, a, b)
}
