package formula

import (
	"fmt"
	"math"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/corridor/corridor/internal/interval"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/suggest"
)

const functions = "exp log ln sqrt pow abs sign floor min max sin cos tan atan sinh cosh tanh asinh erf normcdf gamma call put"

// synonyms are their names elsewhere; see [suggest.Nearest].
const synonyms = `
	normcdf: n phi ncdf cdf pnorm normsdist
	pow: power
	atan: arctan
	asinh: arcsinh
	sign: sgn
	max: maximum
	min: minimum`

// elementary holds the functions of one argument.
var elementary = map[string]struct {
	at    func(float64) float64
	bound func(interval.Bounds) interval.Bounds
}{
	"exp":     {math.Exp, interval.Exp},
	"log":     {math.Log, interval.Log},
	"ln":      {math.Log, interval.Log},
	"sqrt":    {math.Sqrt, interval.Sqrt},
	"abs":     {math.Abs, interval.Abs},
	"sign":    {interval.Signum, interval.Sign},
	"floor":   {math.Floor, interval.Floor},
	"sin":     {math.Sin, interval.Sin},
	"cos":     {math.Cos, interval.Cos},
	"tan":     {math.Tan, interval.Tan},
	"atan":    {math.Atan, interval.Atan},
	"sinh":    {math.Sinh, interval.Sinh},
	"cosh":    {math.Cosh, interval.Cosh},
	"tanh":    {math.Tanh, interval.Tanh},
	"asinh":   {math.Asinh, interval.Asinh},
	"erf":     {math.Erf, interval.Erf},
	"normcdf": {numeric.CDF, interval.NormCDF},
	"gamma":   {math.Gamma, interval.Gamma},
}

func (c *compiler) call(name string, nodes []ast.Node) (term, error) {
	if _, shared := c.Params[name]; shared {
		c.warn("calls the function %s, though params.%s is set; to multiply by the parameter, write %s*(…)", name, name, name)
	}
	name = strings.ToLower(name)
	if err := checkCall(name, len(nodes)); err != nil {
		return term{}, err
	}
	args, err := c.compileAll(nodes...)
	if err != nil {
		return term{}, err
	}
	first := args[0]
	switch name {
	case "min", "max":
		for _, next := range args[1:] {
			first = c.extreme(first, next, name == "max")
		}
		return first, nil
	case "pow":
		return c.power(first, args[1]), nil
	case "call", "put":
		if !c.State {
			return term{}, fmt.Errorf("calls %s, which reads x, but may depend on %s", name, c.variables())
		}
		state := c.state()
		if name == "put" {
			first, state = state, first
		}
		return c.extreme(c.difference(state, first), c.constant(0), true), nil
	}
	c.watchArgument(name, first)
	return c.elementary(name, first), nil
}

func checkCall(name string, arguments int) error {
	takes := "one (write decimals with a point)"
	_, known := elementary[name]
	fits := arguments == 1
	switch {
	case name == "min" || name == "max":
		takes, fits = "two or more", arguments >= 2
	case name == "pow":
		takes, fits = "two", arguments == 2
	case !known && name != "call" && name != "put":
		return fmt.Errorf("calls %q, which is none of the functions %s%s", name, functions, suggest.Hint(name, strings.Fields(functions), synonyms))
	}
	if !fits {
		return fmt.Errorf("calls %s with %d arguments; it takes %s", name, arguments, takes)
	}
	return nil
}

func (c *compiler) elementary(name string, argument term) term {
	f, inner := elementary[name].at, argument.at
	return c.apply(name, func(t, x float64) float64 { return f(inner(t, x)) }, elementary[name].bound, argument)
}

// watchArgument notes the switches of a function of one argument.
func (c *compiler) watchArgument(name string, argument term) {
	if argument.constant() {
		return
	}
	switch name {
	case "abs", "sign":
		c.watch(argument, interval.Hard)
		return
	case "floor":
		c.watchIntegers(argument, interval.Hard)
		return
	case "log", "ln", "sqrt", "atan", "tanh", "asinh", "erf", "normcdf":
		c.watch(argument, interval.Soft)
	case "sinh", "cosh":
		c.watch(argument, interval.Probe)
	case "exp":
		// The exponent passes −1 both on the flanks of a bell and near the middle of a logistic step.
		c.watch(c.difference(argument, c.constant(-1)), interval.Probe)
	case "tan":
		c.watch(c.elementary("cos", argument), interval.Soft)
	case "gamma":
		// The poles are the integers up to 0.
		c.watchIntegers(c.lesser(argument, c.constant(0.5)), interval.Soft)
	}
	c.curved = true
}
