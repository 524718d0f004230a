package study

import (
	"math"

	"github.com/corridor/corridor"
)

// series gives the runs their errors, and fits a law to them.
func (r *runner) series(s corridor.Scheme, runs []run) Series {
	series := Series{Scheme: s.Name()}
	if _, random := simulation(s); random {
		series.Replicates = r.Replicates
	}
	reference := r.referenceFor(runs)
	if reference != r.truth {
		series.Reference = &reference.Reference
	}
	approximation, approximates := s.(Approximation)
	approximates = approximates && r.Reference == nil && !r.Differences
	doubt, own := 0.0, false
	for i, run := range runs {
		truth := reference
		if approximates && run.results != nil {
			truth = subject{approximation.Approximates(r.subject.Problem, run.N), r.Quantity, r.MaxCost}.truth(r.ctx)
		}
		switch {
		case run.results == nil:
		case truth != nil && !truth.judges(run.results[0]):
			own = true
		case truth != nil:
			run.Error = rootMeanSquare(run.results, truth.Reference)
			if truth.ErrorEstimate.Known() {
				doubt = max(doubt, float64(truth.ErrorEstimate))
			}
		case reference == nil && series.Replicates > 0:
			run.Error = deviation(run.results)
		case reference == nil && i+1 < len(runs):
			run.Error = Number(Reference{Value: runs[i+1].Value, Imag: runs[i+1].Imag}.distance(run.results[0]))
		}
		series.Points = append(series.Points, run.Point)
	}
	size := series.size(reference)
	series.fit(limits{toothed: isTree(s), size: size, floor: max(2*doubt, 1e-13*size), rounding: r.subject.rounding() * size,
		differences: r.truth == nil && series.Replicates == 0 && !approximates})
	if own && !series.measured() {
		series.Note = noteOwn
	}
	return series
}

// referenceFor returns the study's reference, unless that came from the method of these runs.
func (r *runner) referenceFor(runs []run) *truth {
	for i := len(runs) - 1; i >= 0 && r.truth != nil; i-- {
		if finest := runs[i]; finest.results != nil && method(finest.results[0].Scheme) == r.truth.method {
			return r.subject.secondOpinion(r.ctx, r.truth, finest.N)
		}
	}
	return r.truth
}

func (s *Series) measured() bool {
	for _, p := range s.Points {
		if p.Error.Known() {
			return true
		}
	}
	return false
}

// size returns that of the quantity, or 1 if it cannot be told from 0.
func (s *Series) size(reference *truth) float64 {
	size, doubt := 0.0, 0.0
	if reference != nil {
		size, doubt = reference.abs(), float64(reference.ErrorEstimate)
	} else {
		for _, p := range s.Points {
			if p.Error.Known() {
				size, doubt = math.Hypot(float64(p.Value), float64(p.Imag)), float64(p.Error)
			}
		}
	}
	if size == 0 || size < 1 && size < 100*doubt {
		return 1
	}
	return size
}

func rootMeanSquare(results []corridor.Result, from Reference) Number {
	norm := 0.0
	for _, result := range results {
		norm = math.Hypot(norm, from.distance(result))
	}
	return Number(norm / math.Sqrt(float64(len(results))))
}

func deviation(results []corridor.Result) Number {
	var mean complex128
	count := float64(len(results))
	for _, result := range results {
		mean += complex(result.Value/count, result.Imag/count)
	}
	return rootMeanSquare(results, Reference{Value: Number(real(mean)), Imag: Number(imag(mean))}) * Number(math.Sqrt(count/(count-1)))
}
