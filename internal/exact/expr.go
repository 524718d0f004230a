package exact

import (
	"math"
	"strconv"
)

// expr is a formula in t and x that can be evaluated, differentiated and written into a problem file.
type expr struct {
	op    operator
	a, b  *expr
	value float64
}

type operator int

const (
	constant operator = iota
	timeVariable
	spaceVariable
	occupationVariable // only ever written
	opAdd
	opSub
	opMul
	opDiv
	opPow // with a constant exponent
	opLess
	opMin
	opMax
	opExp
	opLog
	opSqrt
	opSin
	opCos
	opTanh
)

var spellings = [...]string{
	timeVariable: "t", spaceVariable: "x", occupationVariable: "tau",
	opAdd: "+", opSub: "-", opMul: "*", opDiv: "/", opPow: "^", opLess: "<",
	opMin: "min", opMax: "max", opExp: "exp", opLog: "log", opSqrt: "sqrt", opSin: "sin", opCos: "cos", opTanh: "tanh",
}

var (
	varT, varX = &expr{op: timeVariable}, &expr{op: spaceVariable}
	varTau     = &expr{op: occupationVariable}
	zero, one  = num(0), num(1)
)

func num(v float64) *expr { return &expr{value: v} }

func (e *expr) is(v float64) bool { return e.op == constant && e.value == v }

// build folds constants and drops neutral terms, so that a formula names only the variables that it depends on.
func build(op operator, a, b *expr) *expr {
	e := &expr{op: op, a: a, b: b}
	switch {
	case a.op == constant && (b == nil || b.op == constant):
		return num(e.at(0, 0))
	case op == opMul && (a.is(0) || b.is(0)), op == opDiv && a.is(0):
		return zero
	case op == opAdd && a.is(0), op == opMul && a.is(1):
		return b
	case (op == opAdd || op == opSub) && b.is(0), (op == opMul || op == opDiv || op == opPow) && b.is(1):
		return a
	}
	return e
}

func fold(op operator, e *expr, rest []*expr) *expr {
	for _, next := range rest {
		e = build(op, e, next)
	}
	return e
}

func add(a *expr, rest ...*expr) *expr { return fold(opAdd, a, rest) }
func mul(a *expr, rest ...*expr) *expr { return fold(opMul, a, rest) }
func sub(a, b *expr) *expr             { return build(opSub, a, b) }
func div(a, b *expr) *expr             { return build(opDiv, a, b) }
func pow(a *expr, p float64) *expr     { return build(opPow, a, num(p)) }
func less(a, b *expr) *expr            { return build(opLess, a, b) }
func least(a, b *expr) *expr           { return build(opMin, a, b) }
func most(a, b *expr) *expr            { return build(opMax, a, b) }
func exp(a *expr) *expr                { return build(opExp, a, nil) }
func log(a *expr) *expr                { return build(opLog, a, nil) }
func sqrt(a *expr) *expr               { return build(opSqrt, a, nil) }
func sin(a *expr) *expr                { return build(opSin, a, nil) }
func cos(a *expr) *expr                { return build(opCos, a, nil) }
func tanh(a *expr) *expr               { return build(opTanh, a, nil) }
func scaled(k float64, a *expr) *expr  { return mul(num(k), a) }

// affine is a + b·e.
func affine(a, b float64, e *expr) *expr { return add(num(a), scaled(b, e)) }

func (e *expr) at(t, x float64) float64 {
	switch e.op {
	case constant:
		return e.value
	case timeVariable:
		return t
	case spaceVariable:
		return x
	}
	a := e.a.at(t, x)
	switch e.op {
	case opExp:
		return math.Exp(a)
	case opLog:
		return math.Log(a)
	case opSqrt:
		return math.Sqrt(a)
	case opSin:
		return math.Sin(a)
	case opCos:
		return math.Cos(a)
	case opTanh:
		return math.Tanh(a)
	}
	b := e.b.at(t, x)
	switch e.op {
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMul:
		return a * b
	case opDiv:
		return a / b
	case opPow:
		return math.Pow(a, b)
	case opMin:
		return min(a, b)
	case opMax:
		return max(a, b)
	}
	if a < b {
		return 1
	}
	return 0
}

// with substitutes formulas for t and x.
func (e *expr) with(t, x *expr) *expr {
	switch {
	case e == nil || e.op == constant:
		return e
	case e.op == timeVariable:
		return t
	case e.op == spaceVariable:
		return x
	}
	return build(e.op, e.a.with(t, x), e.b.with(t, x))
}

// by differentiates in varT or varX, away from any jump.
func (e *expr) by(variable *expr) *expr {
	switch {
	case e == variable:
		return one
	case e == nil || e.a == nil || e.op == opLess:
		return zero
	}
	a, b, da, db := e.a, e.b, e.a.by(variable), e.b.by(variable)
	switch e.op {
	case opAdd, opSub:
		return build(e.op, da, db)
	case opMul:
		return add(mul(da, b), mul(a, db))
	case opDiv:
		return div(sub(da, mul(e, db)), b)
	case opPow:
		return mul(b, da, pow(a, b.value-1))
	case opMin:
		return add(db, mul(less(a, b), sub(da, db)))
	case opMax:
		return add(da, mul(less(a, b), sub(db, da)))
	case opExp:
		return mul(da, e)
	case opLog:
		return div(da, a)
	case opSqrt:
		return div(scaled(0.5, da), e)
	case opSin:
		return mul(da, cos(a))
	case opCos:
		return mul(scaled(-1, da), sin(a))
	}
	return mul(da, sub(one, pow(e, 2)))
}

func (e *expr) String() string {
	switch {
	case e.op == constant:
		return strconv.FormatFloat(e.value, 'g', -1, 64)
	case e.a == nil:
		return spellings[e.op]
	case e.b == nil:
		return spellings[e.op] + "(" + e.a.String() + ")"
	case e.op >= opMin:
		return spellings[e.op] + "(" + e.a.String() + "," + e.b.String() + ")"
	}
	return e.a.operand() + spellings[e.op] + e.b.operand()
}

func (e *expr) operand() string {
	if e.op >= opAdd && e.op <= opLess || math.Signbit(e.value) {
		return "(" + e.String() + ")"
	}
	return e.String()
}
