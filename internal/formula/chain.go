package formula

import (
	"math"

	"github.com/expr-lang/expr/ast"

	"github.com/corridor/corridor/internal/interval"
)

// chained takes a < b < c apart. The parser writes it as a < b && b < c with one node for both b's, and
// to compile or evaluate that twice would double the work at each level of nesting.
func (c *compiler) chained(n *ast.BinaryNode) (operands []ast.Node, operators []string) {
	if _, compares := comparisons[n.Operator]; compares {
		return []ast.Node{n.Left, n.Right}, []string{c.written.operator(n)}
	}
	first, firstOK := n.Left.(*ast.BinaryNode)
	last, lastOK := n.Right.(*ast.BinaryNode)
	if n.Operator != "&&" || !firstOK || !lastOK || comparisons[last.Operator] == nil {
		return nil, nil
	}
	before := first
	if inner, ok := first.Right.(*ast.BinaryNode); ok && first.Operator == "&&" {
		before = inner
	}
	if before.Right != last.Left {
		return nil, nil
	}
	operands, operators = c.chained(first)
	return append(operands, last.Right), append(operators, c.written.operator(last))
}

// doubtMixedChain warns of a chain such as x > 1 == 1, which C and its kin read as (x > 1) == 1.
func (c *compiler) doubtMixedChain(operators []string) {
	isEquality := func(operator string) bool { return operator == "==" || operator == "!=" }
	for i, second := range operators[1:] {
		first := operators[i]
		if isEquality(first) != isEquality(second) {
			c.warn("reads a %[1]s b %[2]s c as a %[1]s b && b %[2]s c; "+
				"to use the 0 or 1 of a comparison, put brackets round it", first, second)
		}
	}
}

// chain is the comparisons joined by &&, with each operand worked out once.
func (c *compiler) chain(nodes []ast.Node, operators []string) (term, error) {
	operands, err := c.compileAll(nodes...)
	if err != nil {
		return term{}, err
	}
	c.doubtMixedChain(operators)
	tests := make([]func(a, b float64) bool, len(operators))
	var joined term // stands for all the operands
	for i, operator := range operators {
		tests[i] = comparisons[operator]
		c.noteMoment(operands[i], operands[i+1], true)
		gap := c.difference(operands[i], operands[i+1])
		c.watchComparison(operator, gap)
		link := recipe{operation: "chain" + operator, parts: [3]int{joined.id, operands[i].id, operands[i+1].id}}
		joined = term{id: c.identify(link), inT: joined.inT || gap.inT, inX: joined.inX || gap.inX, degree: max(joined.degree, gap.degree), cost: joined.cost + gap.cost}
	}
	at := func(t, x float64) float64 {
		left := operands[0].at(t, x)
		for i, holds := range tests {
			right := operands[i+1].at(t, x)
			if math.IsNaN(left) || math.IsNaN(right) {
				return math.NaN()
			} else if !holds(left, right) {
				return 0
			}
			left = right
		}
		return 1
	}
	enclose := func(t, x interval.Bounds) interval.Bounds {
		left, all := operands[0].enclose(t, x), interval.Constant(1)
		for i, holds := range tests {
			right := operands[i+1].enclose(t, x)
			next := interval.Compare(left, right, holds)
			all = interval.Choice(all, func() interval.Bounds { return next }, func() interval.Bounds { return interval.Constant(0) })
			left = right
		}
		return all
	}
	return c.derive("chain", at, enclose, joined), nil
}
