package fn

import "github.com/corridor/corridor/internal/interval"

// WithAnalysisOf returns f with the hints of another function too, whose x is the given function of that of f.
func (f private) WithAnalysisOf(other Func, state interval.Map) Func {
	own := f.analysis()
	hints := other.analysis().Through(state)
	hints.Switches = append(hints.Switches, own.Switches...)
	return f.WithAnalysis(hints).WithCorners(other.corners...)
}
