package process

import "github.com/corridor/corridor/fn"

// GBM is dX/X = (Rate(t) − Dividend(t)) dt + Vol(t) dW, discounted at Rate.
type GBM struct{ Vol, Rate, Dividend fn.Func }

func (GBM) Name() string      { return "gbm" }
func (m GBM) Validate() error { return Check(m) }

func (m GBM) Dynamics() Dynamics {
	return Dynamics{Geometric: true, Vol: m.Vol, Rate: m.Rate, Dividend: m.Dividend}
}

func (m GBM) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	edit(relativeVol(&m.Vol))
	edit(rate(&m.Rate))
	edit(dividend(&m.Dividend))
	return m
}

// The parameters that geometric models share.

func relativeVol(f *fn.Func) Parameter {
	return Parameter{Key: "vol", About: "the volatility of log x", Func: f, Required: true}
}

func rate(f *fn.Func) Parameter {
	return Parameter{Key: "rate", About: "the interest rate, which also discounts", Func: f}
}

func dividend(f *fn.Func) Parameter {
	return Parameter{Key: "dividend", About: "the dividend yield", Func: f}
}
