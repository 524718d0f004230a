package numeraire

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
)

// PrepareForSmile solves the parts of a problem whose payoff grows under a steep smile, and any other problem as it
// stands.
//
// If vol/x grows like (log x)^s with s > ½, the discounted price is a strict local martingale, since ∫ x/vol² dx
// is finite (Delbaen and Shirakawa 2002). Its tail then falls hardly faster than 1/x, and no cut in x could leave
// out little enough of a call. A vol that grows like a higher power of x has a tail that can be cut.
func PrepareForSmile(p corridor.Problem, o corridor.Options, prepare Preparer) (corridor.Job, error) {
	if fault.Absent(p.Model) || !hasSteepSmile(&p) {
		return prepare(p, o)
	}
	if _, grows := Growth(&p); !grows {
		return prepare(p, o)
	}
	parts, ok := Split(p, o)
	if !ok {
		return prepare(p, o)
	}
	return parts.Prepare(o, prepare)
}

func hasSteepSmile(p *corridor.Problem) bool {
	vol := p.Model.Dynamics().Vol
	if !vol.ReadsX() || !(p.Start > 0) {
		return false
	}
	relative := func(multiple float64) float64 {
		return vol.At(0.618*p.Horizon, multiple*p.Start) / (multiple * p.Start)
	}
	// From one state to the other, log x doubles.
	power := math.Log2(relative(1e100) / relative(1e50))
	const steepest = 12
	// The dual needs a price that cannot go below 0.
	vanishes := relative(1e-50) > 0 && relative(1e-50) < 1e25
	return power > 0.55 && power < steepest && vanishes
}
