package formula

import (
	"fmt"
	"math"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/corridor/corridor/internal/numeric"
)

func difference(a, b term) term {
	l, r := a.at, b.at
	if b.constant() {
		k := r(0, 0)
		return derive(func(t, x float64) float64 { return l(t, x) - k }, a)
	}
	return derive(func(t, x float64) float64 { return l(t, x) - r(t, x) }, a, b)
}

func (c *compiler) binary(operator string, a, b term) (term, error) {
	l, r := a.at, b.at
	switch operator {
	case "+":
		return derive(func(t, x float64) float64 { return l(t, x) + r(t, x) }, a, b), nil
	case "-":
		return difference(a, b), nil
	case "*":
		return derive(func(t, x float64) float64 { return l(t, x) * r(t, x) }, a, b), nil
	case "/":
		return derive(func(t, x float64) float64 { return l(t, x) / r(t, x) }, a, b), nil
	case "^", "**":
		c.watch(a)
		if b.constant() && r(0, 0) == 2 {
			return derive(func(t, x float64) float64 { v := l(t, x); return v * v }, a), nil
		}
		if b.constant() && r(0, 0) == 3 {
			return derive(func(t, x float64) float64 { v := l(t, x); return v * v * v }, a), nil
		}
		return derive(func(t, x float64) float64 { return math.Pow(l(t, x), r(t, x)) }, a, b), nil
	}
	var holds func(a, b float64) bool
	switch operator {
	case "<":
		holds = func(a, b float64) bool { return a < b }
	case "<=":
		holds = func(a, b float64) bool { return a <= b }
	case ">":
		holds = func(a, b float64) bool { return a > b }
	case ">=":
		holds = func(a, b float64) bool { return a >= b }
	case "==":
		holds = func(a, b float64) bool { return a == b }
	case "!=":
		holds = func(a, b float64) bool { return a != b }
	case "&&", "and":
		return choice(a, choice(b, constant(1), constant(0)), constant(0)), nil
	case "||", "or":
		return choice(a, constant(1), choice(b, constant(1), constant(0))), nil
	default:
		return term{}, fmt.Errorf("uses the operator %s; formulas have + - * / ^, comparisons, &&, || and a ? b : c", operator)
	}
	c.watch(difference(a, b))
	return derive(func(t, x float64) float64 {
		switch left, right := l(t, x), r(t, x); {
		case math.IsNaN(left) || math.IsNaN(right):
			return math.NaN()
		case holds(left, right):
			return 1
		}
		return 0
	}, a, b), nil
}

// choice is condition ? yes : no. Like the comparisons, it passes a NaN on.
func choice(condition, yes, no term) term {
	return derive(func(t, x float64) float64 {
		switch v := condition.at(t, x); {
		case math.IsNaN(v):
			return v
		case v != 0:
			return yes.at(t, x)
		}
		return no.at(t, x)
	}, condition, yes, no)
}

const functions = "exp log sqrt abs min max sin cos tan tanh erf normcdf call put"

// elementary returns a function of one argument, and whether its argument's zero is
// worth watching.
func elementary(name string) (f func(float64) float64, watched bool) {
	switch name {
	case "exp":
		return math.Exp, false
	case "log":
		return math.Log, false
	case "sqrt":
		return math.Sqrt, false
	case "sin":
		return math.Sin, false
	case "cos":
		return math.Cos, false
	case "tan":
		return math.Tan, false
	case "abs":
		return math.Abs, true
	case "tanh":
		return math.Tanh, true
	case "erf":
		return math.Erf, true
	case "normcdf":
		return numeric.CDF, true
	}
	return nil, false
}

func (c *compiler) call(name string, nodes []ast.Node) (term, error) {
	name = strings.ToLower(name)
	f, watched := elementary(name)
	extreme, option := name == "min" || name == "max", name == "call" || name == "put"
	switch {
	case f == nil && !extreme && !option:
		return term{}, fmt.Errorf("calls the unknown function %q; there are %s", name, functions)
	case extreme && len(nodes) < 2:
		return term{}, fmt.Errorf("calls %s with %d arguments; it takes two or more", name, len(nodes))
	case !extreme && len(nodes) != 1:
		return term{}, fmt.Errorf("calls %s with %d arguments; it takes one (write decimals with a point)", name, len(nodes))
	}
	args, err := c.compileAll(nodes...)
	if err != nil {
		return term{}, err
	}
	first := args[0]
	switch {
	case extreme:
		for _, next := range args[1:] {
			first = c.extreme(first, next, name == "max")
		}
		return first, nil
	case option:
		state, err := c.name("x")
		if name == "put" {
			first, state = state, first
		}
		if err != nil {
			return term{}, err
		}
		return c.extreme(difference(state, first), constant(0), true), nil
	case watched:
		c.watch(first)
	}
	return derive(func(t, x float64) float64 { return f(first.at(t, x)) }, first), nil
}

func (c *compiler) extreme(a, b term, largest bool) term {
	c.watch(difference(a, b))
	l, r := a.at, b.at
	if largest {
		return derive(func(t, x float64) float64 { return max(l(t, x), r(t, x)) }, a, b)
	}
	return derive(func(t, x float64) float64 { return min(l(t, x), r(t, x)) }, a, b)
}
