package process

import (
	"math"

	"github.com/corridor/corridor/fn"
)

// Merton is [GBM] with compensated jumps (Merton 1976) that arrive at JumpRate and
// whose logarithm is normal with mean JumpMean and standard deviation JumpVol.
type Merton struct {
	Vol, Rate, Dividend         fn.Func
	JumpRate, JumpMean, JumpVol float64
}

func (Merton) Name() string      { return "merton" }
func (m Merton) Validate() error { return Check(m) }

func (m Merton) Dynamics() Dynamics {
	return Dynamics{Geometric: true, Vol: m.Vol, Rate: m.Rate, Dividend: m.Dividend, Jumps: Jumps{m.JumpRate, m.JumpMean, m.JumpVol}}
}

func (m Merton) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	edit(relativeVol(&m.Vol))
	edit(rate(&m.Rate))
	edit(dividend(&m.Dividend))
	edit(Parameter{Key: "jump_rate", About: "jumps per unit of time", Number: &m.JumpRate, Required: true, Max: math.Inf(1)})
	edit(Parameter{Key: "jump_mean", About: "the mean of a jump in log x", Number: &m.JumpMean, Min: -20, Max: 20})
	edit(Parameter{Key: "jump_vol", About: "the standard deviation of a jump in log x", Number: &m.JumpVol, Required: true, Max: 10})
	return m
}
