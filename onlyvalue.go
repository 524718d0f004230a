package corridor

import "github.com/corridor/corridor/internal/private"

// OnlyValue is for the packages of this module alone. It reports that no function of the state or of time is wanted,
// so that a scheme may solve any other problem that has the same value.
func (o Options) OnlyValue(private.Key) bool {
	return !o.Surface && !o.Laws && o.starts == [2]float64{} && o.times == nil && o.plane == nil
}
