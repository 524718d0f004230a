// Package formula compiles the formulas of a problem file to closures.
package formula

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/interval"
)

// MaxLength is the most bytes in a formula. A list may be longer.
const MaxLength = 10_000

// MaxDepth is the most brackets that may be open at once.
const MaxDepth = 500

// Scope says which names a formula may use.
type Scope struct {
	// Time is the name of the first argument, "t" or "tau", or empty if there is none.
	Time string
	// State allows x.
	State bool
	// Params are the named numbers. Used, if not nil, collects those that are read.
	Params map[string]float64
	Used   map[string]bool
	// Warn, if not nil, is told of each part of the formula that may have been meant otherwise.
	Warn func(warning string)
	// Moment, if not nil, is told of each constant that the formula treats as a time.
	Moment func(Moment)
}

var (
	typography = strings.NewReplacer("−", "-", "–", "-", "×", "*", "·", "*", "≤", "<=", "≥", ">=", "\u00a0", " ", "\u202f", " ")
	percent    = regexp.MustCompile(`\b(\d+\.?\d*)\s*%(\s*(?:$|[-+*/),<>=?:\]]))`)
)

// Number reads a plain number, which may have a typographic minus or a percent sign.
func Number(text string) (float64, bool) {
	text = strings.TrimSpace(text)
	if strings.HasSuffix(text, ")") {
		return 0, false
	}
	if v, err := strconv.ParseFloat(text, 64); err == nil {
		return v, !math.IsNaN(v) && !strings.ContainsFunc(text, func(r rune) bool { return r == 'x' || r == 'X' || r == '_' })
	}
	if text == "" || text[0] >= 'A' && text[0] <= 'z' {
		return 0, false
	}
	text = strings.TrimSpace(typography.Replace(text))
	if digits, ok := strings.CutSuffix(text, "%"); ok {
		// Shifting the exponent rounds as the user's own decimal would.
		text = strings.TrimSpace(digits) + "e-2"
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !math.IsNaN(v) && !strings.ContainsAny(text, "xX_")
}

// Compile turns a formula into a function that knows where it may have kinks and jumps.
func Compile(text string, scope Scope) (fn.Func, error) {
	if v, ok := Number(text); ok {
		return fn.Const(v), nil
	}
	if f, ok := vanilla(text, scope); ok {
		return f, nil
	}
	if len(text) > MaxLength {
		return fn.Func{}, fmt.Errorf("the formula has %d characters, and the limit is %d", len(text), MaxLength)
	}
	if text = typography.Replace(text); strings.Contains(text, "%") {
		text = percent.ReplaceAllString(text, "${1}e-2$2")
	}
	if strings.TrimSpace(text) == "" {
		return fn.Func{}, errors.New("is empty; give a number or a formula, or leave the key out")
	}
	if strings.Contains(text, "//") || strings.Contains(text, "/*") {
		// The parser would take the rest for a comment and drop it.
		return fn.Func{}, fmt.Errorf("cannot read %q: // and /* are not operators", text)
	}
	if depth := nesting(text); depth > MaxDepth {
		return fn.Func{}, fmt.Errorf("the formula is nested %d brackets deep, and the limit is %d", depth, MaxDepth)
	}
	text = separateChoices(text)
	disguised, written := disguise(text)
	tree, err := parser.Parse(disguised)
	if err != nil {
		return fn.Func{}, fmt.Errorf("cannot read %.200q: %s", text, flaw(text, err))
	}
	c := compiler{Scope: scope, written: written, ids: map[recipe]int{}, watched: map[watch]bool{}}
	root, err := c.compile(tree.Node)
	if err != nil {
		return fn.Func{}, err
	}
	at := root.at
	hints := interval.Hints{Switches: c.switches, Enclose: root.enclose, Polynomial: !c.curved, Linear: root.degree < bent, Cost: root.cost}
	switch {
	case root.inT && root.inX:
		return fn.OfTX(at).WithAnalysis(hints), nil
	case root.inT:
		return fn.OfT(func(t float64) float64 { return at(t, 0) }).WithAnalysis(hints), nil
	case root.inX:
		return fn.OfX(func(x float64) float64 { return at(0, x) }).WithAnalysis(hints), nil
	}
	if v := at(0, 0); !math.IsNaN(v) {
		return fn.Const(v), nil
	}
	return fn.Func{}, fmt.Errorf("%q is NaN; give a formula with a value", text)
}

// vanilla reads the commonest formula of all, a call or a put at a plain number, without the parser.
func vanilla(text string, scope Scope) (f fn.Func, ok bool) {
	name, rest, _ := strings.Cut(text, "(")
	digits, closed := strings.CutSuffix(rest, ")")
	if _, shadowed := scope.Params[name]; shadowed || !closed || !scope.State || name != "call" && name != "put" ||
		digits == "" || digits[0] < '1' || digits[0] > '9' || len(digits) > 18 || strings.Trim(digits, "0123456789.") != "" {
		return f, false
	}
	strike, ok := Number(digits)
	if name == "put" {
		return fn.Put(strike), ok
	}
	return fn.Call(strike), ok
}

type compiler struct {
	Scope
	written  disguises
	switches []interval.Switch
	ids      map[recipe]int
	watched  map[watch]bool
	curved   bool // the formula is not a polynomial between its switches
}

func (c *compiler) compileAll(nodes ...ast.Node) ([]term, error) {
	terms := make([]term, len(nodes))
	for i, node := range nodes {
		var err error
		if terms[i], err = c.compile(node); err != nil {
			return nil, err
		}
	}
	return terms, nil
}

func (c *compiler) compile(node ast.Node) (term, error) {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return c.constant(float64(n.Value)), nil
	case *ast.FloatNode:
		return c.constant(n.Value), nil
	case *ast.IdentifierNode:
		return c.name(n.Value)
	case *ast.UnaryNode:
		e, err := c.compile(n.Node)
		if err != nil || n.Operator == "+" && !c.written.negates(n) {
			return e, err
		}
		if n.Operator == "-" {
			return c.apply("-", func(t, x float64) float64 { return -e.at(t, x) }, interval.Neg, e), nil
		}
		return c.binary("==", e, c.constant(0))
	case *ast.BinaryNode:
		if operands, operators := c.chained(n); len(operators) > 1 {
			return c.chain(operands, operators)
		}
		parts, err := c.compileAll(n.Left, n.Right)
		if err != nil {
			return term{}, err
		}
		return c.binary(c.written.operator(n), parts[0], parts[1])
	case *ast.ConditionalNode:
		parts, err := c.compileAll(n.Cond, n.Exp1, n.Exp2)
		if err != nil {
			return term{}, err
		}
		return c.choice(parts[0], parts[1], parts[2]), nil
	case *ast.BuiltinNode:
		return c.call(n.Name, n.Arguments)
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); ok {
			return c.call(callee.Value, n.Arguments)
		}
	}
	return term{}, errors.New("holds something other than numbers, names, arithmetic, comparisons and functions")
}
