package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// The reasons why a series has no law.
const (
	noteExact     = "exact to rounding"
	noteUnseen    = "as exact as the reference"
	noteOwn       = "it is the reference"
	noteStill     = "levels off"
	noteSteep     = "too steep for an order"
	noteScattered = "too scattered for an order"
	noteFew       = "too few runs for an order"
	noteTeeth     = "too few teeth for an order"
	noteNoLaw     = "no power law"
)

// limits say which errors carry information.
type limits struct {
	// size is that of the quantity. An error below floor says nothing, and one below rounding may not.
	size, floor, rounding float64
	// differences reports that each error is the difference from the next run.
	differences bool
	// toothed reports a tree, for which a smooth stretch of errors may be part of one tooth.
	toothed bool
}

// fit sets the local orders and the law of convergence.
func (s *Series) fit(l limits) {
	s.Order, s.OrderLow, s.OrderHigh, s.Rate, s.Constant = missing, missing, missing, missing, missing
	largest, measured := 0.0, 0
	for _, p := range s.Points {
		if p.Error.Known() {
			largest, measured = max(largest, float64(p.Error)), measured+1
		}
	}
	switch {
	case measured == 0:
		return
	case largest <= l.rounding:
		s.Note = noteExact
		return
	case largest <= l.floor:
		s.Note = noteUnseen
		return
	}
	data, ok := s.samples(l).untilRounding(l.rounding), true
	above := data.len()
	if s.Replicates == 0 {
		data = data.withoutPlateau()
	}
	switch {
	case data.levelsOff() || data.len() < 3 && data.len() < above:
		s.Note = noteStill
		return
	case data.len() < min(3, max(2, measured)):
		s.Note = noteFew
		return
	case l.toothed && (data.n[data.len()-1] < 4*data.n[0] || data.len() >= 20 && !data.sawtooth() && data.power().worst > 0.05):
		s.Note = noteTeeth
		return
	}
	if s.Replicates == 0 {
		if tail := data.resolved(max(1, l.size)); tail.exponential() {
			s.Rate = Number(-regress(tail.n, tail.logError).slope)
			s.anchor(tail, func(n float64) float64 { return float64(s.Rate) * n })
			return
		}
		if s.Envelope = data.sawtooth(); s.Envelope {
			data = data.peaks()
			ok = data.len() > 2
		} else {
			data, ok = data.powerRange()
		}
	}
	if s.Note = noteNoLaw; ok && data.len() > 1 && slices.Max(data.logError) > math.Log(l.rounding) {
		s.Note = s.fitPower(data)
	}
	s.Envelope = s.Envelope && s.Order.Known()
}

// samples sets the local orders, and returns the errors above the floor.
func (s *Series) samples(l limits) (data samples) {
	for i := range s.Points {
		p := &s.Points[i]
		if !p.Error.Known() || float64(p.Error) <= l.floor {
			continue
		}
		logN, logError := math.Log(float64(p.N)), math.Log(float64(p.Error))
		if l.differences {
			// A difference is the error times the step in log n, at the middle of that step.
			step := math.Log(float64(s.Points[i+1].N)) - logN
			logError -= math.Log(step)
			logN += step / 2
		}
		if k := data.len() - 1; k >= 0 && data.n[k] == float64(s.Points[i-1].N) && max(p.Error, s.Points[i-1].Error) > Number(l.rounding) {
			p.LocalOrder = Number((data.logError[k] - logError) / (logN - data.logN[k]))
		}
		data = data.with(float64(p.N), logN, logError)
	}
	return data
}

// fitPower sets the order, unless its interval would be as wide as itself. Then it says why.
func (s *Series) fitPower(data samples) (note string) {
	l, margin := data.power(), math.NaN()
	if freedom := float64(data.len() - 2); freedom > 0 {
		standardError := l.rms / math.Sqrt(freedom) / stat.PopStdDev(data.logN, nil)
		margin = distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * standardError
	}
	switch size := math.Abs(l.slope); {
	case size+margin < 0.1:
		return noteStill
	case 2*margin >= size && l.slope < -5:
		return noteSteep
	case 2*margin >= size:
		return noteScattered
	}
	s.Order = Number(-l.slope)
	s.OrderLow, s.OrderHigh = s.Order-Number(margin), s.Order+Number(margin)
	s.anchor(data, func(n float64) float64 { return -l.slope * math.Log(n) })
	return ""
}

// anchor records the range of the fit, and the constant that lays it on the errors.
func (s *Series) anchor(data samples, exponent func(n float64) float64) {
	s.FitFrom, s.FitTo = int(data.n[0]), int(data.n[data.len()-1])
	sum := 0.0
	for _, p := range s.Points {
		if slices.Contains(data.n, float64(p.N)) {
			sum += math.Log(float64(p.Error)) + exponent(float64(p.N))
		}
	}
	s.Constant = Number(math.Exp(sum / float64(data.len())))
}
