package formula

import (
	"math"

	"github.com/corridor/corridor/internal/interval"
)

type (
	evaluator = func(t, x float64) float64
	encloser  = func(t, x interval.Bounds) interval.Bounds
)

// term is a compiled subexpression.
type term struct {
	at       evaluator
	enclose  encloser
	id       int // positive, and the same for terms that are written alike
	inT, inX bool
	degree   int     // in x between the hard switches: 0, 1, or bent
	cost     float64 // roughly, in nanoseconds
}

const bent = 2

func (e term) constant() bool { return !e.inT && !e.inX }

// recipe is how a term is made: an operation on other terms, or a number.
type recipe struct {
	operation string
	parts     [3]int
	bits      uint64
}

func (c *compiler) identify(r recipe) int {
	if c.ids[r] == 0 {
		next := len(c.ids) + 1
		c.ids[r] = next
	}
	return c.ids[r]
}

func (c *compiler) constant(v float64) term {
	return term{
		at:      func(_, _ float64) float64 { return v },
		enclose: func(_, _ interval.Bounds) interval.Bounds { return interval.Constant(v) },
		id:      c.identify(recipe{bits: math.Float64bits(v)}),
	}
}

func (c *compiler) time() term {
	id := c.identify(recipe{operation: "t"})
	enclose := func(t, _ interval.Bounds) interval.Bounds { return named(t, id) }
	return term{at: func(t, _ float64) float64 { return t }, enclose: enclose, id: id, inT: true}
}

func (c *compiler) state() term {
	id := c.identify(recipe{operation: "x"})
	enclose := func(_, x interval.Bounds) interval.Bounds { return named(x, id) }
	return term{at: func(_, x float64) float64 { return x }, enclose: enclose, id: id, inX: true, degree: 1}
}

// named marks bounds as those of a term, unless they were passed on unchanged from one of its parts.
func named(b interval.Bounds, id int) interval.Bounds {
	if b.Origin == 0 {
		b.Origin = id
	}
	return b
}

// derive returns the term computed by an operation from its parts, folded if they are constant.
func (c *compiler) derive(operation string, at evaluator, enclose encloser, parts ...term) term {
	e, r := term{at: at}, recipe{operation: operation}
	for i, part := range parts {
		e.inT, e.inX = e.inT || part.inT, e.inX || part.inX
		r.parts[i], e.cost = part.id, e.cost+part.cost
	}
	if e.constant() {
		return c.constant(at(0, 0))
	}
	id := c.identify(r)
	e.id, e.degree, e.cost = id, degreeOf(operation, parts), e.cost+3
	if _, transcendental := elementary[operation]; transcendental || operation == "^" {
		e.cost += 15
	}
	e.enclose = func(t, x interval.Bounds) interval.Bounds { return named(enclose(t, x), id) }
	return e
}

func degreeOf(operation string, parts []term) (highest int) {
	for _, part := range parts {
		highest = max(highest, part.degree)
	}
	switch operation {
	case "+", "-", "max", "min", "abs", "?":
		return highest
	case "*":
		return min(parts[0].degree+parts[1].degree, bent)
	case "/":
		return min(parts[0].degree+bent*parts[1].degree, bent)
	case "<", "<=", ">", ">=", "==", "!=", "chain", "sign":
		return highest / bent * bent
	}
	return min(highest, 1) * bent
}

// apply derives a term from one part.
func (c *compiler) apply(operation string, at evaluator, bound func(interval.Bounds) interval.Bounds, a term) term {
	return c.derive(operation, at, func(t, x interval.Bounds) interval.Bounds { return bound(a.enclose(t, x)) }, a)
}

// combine derives a term from two parts.
func (c *compiler) combine(operation string, at evaluator, bound func(a, b interval.Bounds) interval.Bounds, a, b term) term {
	enclose := func(t, x interval.Bounds) interval.Bounds { return bound(a.enclose(t, x), b.enclose(t, x)) }
	return c.derive(operation, at, enclose, a, b)
}

// watch identifies a switch.
type watch struct {
	id      int
	kind    interval.Kind
	integer bool
}

// watch notes that the formula may break, or change fast, where e changes sign.
func (c *compiler) watch(e term, kind interval.Kind) { c.addSwitch(e, kind, false) }

// watchComparison notes where the difference of a comparison's two sides passes 0.
func (c *compiler) watchComparison(operator string, gap term) {
	known := len(c.switches)
	c.watch(gap, interval.Hard)
	if len(c.switches) > known {
		c.switches[known].Equation = operator == "==" || operator == "!="
	}
}

// watchIntegers notes the same of the places where e passes an integer.
func (c *compiler) watchIntegers(e term, kind interval.Kind) { c.addSwitch(e, kind, true) }

func (c *compiler) addSwitch(e term, kind interval.Kind, integer bool) {
	key := watch{e.id, kind, integer}
	if e.constant() || c.watched[key] {
		return
	}
	c.watched[key] = true
	s := interval.Switch{At: e.at, Enclose: e.enclose, Kind: kind, Integer: integer, InT: e.inT, InX: e.inX}
	c.switches = append(c.switches, s)
}
