package reference

import (
	"errors"
	"math"
	"slices"
)

// Trigger is a second asset dZ/Z = Drift(t) dt + Vol dB, which the boundaries watch while the payoff reads the first.
type Trigger struct {
	Start       float64
	Drift       Func
	Vol         float64
	Correlation float64
}

const (
	// normalRange is the number of standard deviations over which a conditional expectation is integrated.
	normalRange = 12.0
	// normalPanels is the number of panels over twice that range.
	normalPanels = 16
)

// withoutTrigger returns a problem in the trigger asset alone with the value of p. If both vols are constant,
// the end value of the first asset depends on the path of the trigger only through its end. So the payoff can be
// replaced by its expectation given that end, which is an integral against a normal density.
func (p *Problem) withoutTrigger() (*Problem, error) {
	if p.Trigger == nil {
		return p, nil
	}
	err := p.checkTrigger()
	if err != nil {
		return nil, err
	}
	reduced := *p
	reduced.Trigger = nil
	reduced.RandomStart = nil
	reduced.Start = p.Trigger.Start
	reduced.Drift = p.Trigger.Drift
	reduced.Vol = Const(p.Trigger.Vol)
	reduced.Payoff = Func{}
	if !p.endless() {
		reduced.Payoff = p.conditionalPayoff()
	}
	return &reduced, nil
}

func (p *Problem) checkTrigger() error {
	lognormal := p.Geometric && p.Jumps == nil && p.Levy == nil && !p.Vol.readsT
	others := []Func{p.Drift, p.Vol, p.Running, p.Potential, p.PotentialImag, p.Lower.Rebate, p.Upper.Rebate}
	switch {
	case !lognormal || slices.ContainsFunc(others, func(f Func) bool { return f.readsX }):
		return errors.New("reference: with a trigger asset the vol must be constant, and only the payoff may read x")
	case p.American || len(p.ExerciseDates)+len(p.Dividends) > 0 || p.Occupation != nil || p.RandomStart != nil:
		return errors.New("reference: a trigger asset takes no exercise, dividends, occupation time or random start")
	case !(math.Abs(p.Trigger.Correlation) < 1):
		return errors.New("reference: the correlation must lie strictly between -1 and 1")
	}
	return nil
}

// conditionalPayoff returns z ↦ E[payoff(X_T) | Z_T = z].
func (p *Problem) conditionalPayoff() Func {
	trigger := p.Trigger
	life := Interval{0, p.Horizon}
	vol := p.Vol.At(0, 0)
	assetMean := math.Log(p.Start) + timeIntegral(p.Drift, life) - vol*vol*p.Horizon/2
	triggerMean := math.Log(trigger.Start) + timeIntegral(trigger.Drift, life) - trigger.Vol*trigger.Vol*p.Horizon/2
	slope := trigger.Correlation * vol / trigger.Vol
	deviation := vol * math.Sqrt((1-trigger.Correlation*trigger.Correlation)*p.Horizon)

	return OfX(func(z float64) float64 {
		mean := assetMean + slope*(math.Log(z)-triggerMean)
		var breaks []float64
		for _, x := range p.Payoff.xBreaks {
			breaks = append(breaks, (math.Log(x)-mean)/deviation)
		}
		sum := 0.0
		quadrature(Interval{-normalRange, normalRange}, normalPanels, breaks, func(score, weight float64) {
			sum += weight * math.Exp(-score*score/2) * p.Payoff.At(0, math.Exp(mean+deviation*score))
		})
		return sum / math.Sqrt(2*math.Pi)
	})
}
