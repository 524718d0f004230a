package montecarlo

import (
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/process"
)

// pinDuring returns the y on which a bridge puts every path, if a step lies in its last moment.
// The drift there is too stiff for an explicit step.
func pinDuring(unit *process.Unit, t0, t1 float64) (y float64, pinned bool) {
	for _, instant := range private.Of(unit).Instants() {
		if instant.Pins && t0 >= instant.Begin && t1 <= instant.Time {
			return unit.ToUnit(t1, instant.Target), true
		}
	}
	return 0, false
}
