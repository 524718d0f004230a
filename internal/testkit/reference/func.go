package reference

import "slices"

// Func is a function of the time t and the state x, with the lists of its breaks: the times and
// states at which it has a kink or a jump. The zero Func is unset, and its value is 0.
type Func struct {
	at      func(t, x float64) float64
	readsT  bool
	readsX  bool
	tBreaks []float64
	xBreaks []float64
}

// Const returns a constant function.
func Const(value float64) Func {
	return Func{at: func(_, _ float64) float64 { return value }}
}

// OfT returns a function of time that is smooth between the given breaks.
func OfT(f func(t float64) float64, breaks ...float64) Func {
	return Func{at: func(t, _ float64) float64 { return f(t) }, readsT: true, tBreaks: breaks}
}

// OfX returns a function of the state that is smooth between the given breaks.
func OfX(f func(x float64) float64, breaks ...float64) Func {
	return Func{at: func(_, x float64) float64 { return f(x) }, readsX: true, xBreaks: breaks}
}

// At returns the value of the function.
func (f Func) At(t, x float64) float64 {
	if f.at == nil {
		return 0
	}
	return f.at(t, x)
}

// IsSet reports whether f is anything but the zero Func.
func (f Func) IsSet() bool {
	return f.at != nil
}

// Plus returns the sum f + g.
func (f Func) Plus(g Func) Func {
	return combine(f, g, func(t, x float64) float64 { return f.At(t, x) + g.At(t, x) })
}

// Minus returns the difference f − g.
func (f Func) Minus(g Func) Func {
	return combine(f, g, func(t, x float64) float64 { return f.At(t, x) - g.At(t, x) })
}

// Times returns the product f·g.
func (f Func) Times(g Func) Func {
	return combine(f, g, func(t, x float64) float64 { return f.At(t, x) * g.At(t, x) })
}

// combine returns a function with the given values, and with the arguments and breaks of both f and g.
func combine(f, g Func, at func(t, x float64) float64) Func {
	return Func{
		at:      at,
		readsT:  f.readsT || g.readsT,
		readsX:  f.readsX || g.readsX,
		tBreaks: slices.Concat(f.tBreaks, g.tBreaks),
		xBreaks: slices.Concat(f.xBreaks, g.xBreaks),
	}
}
