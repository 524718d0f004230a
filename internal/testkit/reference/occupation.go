package reference

// Occupation multiplies the payoff by a sum of exponentials in the time τ spent below Level, or above it.
type Occupation struct {
	Level float64
	Above bool
	Terms []Exponential
}

// Exponential is the function Weight·exp(−Rate·τ).
type Exponential struct{ Weight, Rate float64 }

// withoutOccupation returns problems whose values add up to that of p. Each exponential is a potential on one side
// of the level, which discounts the payoff alone. So the rebates and the running reward make a problem of their own.
func (p *Problem) withoutOccupation() []*Problem {
	if p.Occupation == nil {
		return []*Problem{p}
	}
	occupation := *p.Occupation
	occupied := OfX(func(x float64) float64 {
		if (x > occupation.Level) == occupation.Above {
			return 1
		}
		return 0
	}, occupation.Level)

	rest := *p
	rest.Occupation = nil
	rest.Payoff = Func{}
	parts := []*Problem{&rest}
	for _, term := range occupation.Terms {
		part := rest
		part.Payoff = p.Payoff.Times(Const(term.Weight))
		part.Potential = p.Potential.Plus(occupied.Times(Const(term.Rate)))
		part.Running = Func{}
		part.Lower.Rebate = Func{}
		part.Upper.Rebate = Func{}
		part.MissRebate = 0
		parts = append(parts, &part)
	}
	return parts
}
