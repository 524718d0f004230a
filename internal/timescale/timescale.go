// Package timescale gives a problem with no horizon one that suits it.
package timescale

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/endless"
)

// Finite ends p, unless it has a horizon, at about the time in which a path meets a boundary or is discounted.
// p must be valid.
func Finite(p corridor.Problem) corridor.Problem {
	if !math.IsInf(p.Horizon, 1) {
		return p
	}
	if r := p.RandomStart; r != nil {
		p.Start = (r.From + r.To) / 2
	}
	outlook := endless.Outlook{Dynamics: p.Model.Dynamics(), Start: p.Start, Curves: [2]fn.Func{p.Lower, p.Upper},
		Potential: p.Potential, Dates: p.Dates, Every: p.Every, From: p.Window.From, To: p.Monitored().To}
	return p.Until(outlook.Scale())
}
