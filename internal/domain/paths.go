package domain

import (
	"gonum.org/v1/gonum/floats"

	"math"
	"sort"

	"github.com/corridor/corridor/internal/fault"
)

// stages is how many times a path is pinned at when a potential is weighed.
const stages = 8

// stage is the move from one of those times to the next. In scores, the process is taken
// to be Gaussian, with the given correlation between the two.
type stage struct {
	correlation, precision float64
	// gains is −∫V around the later time, for a path at each node.
	gains []float64
}

// weighPaths finds what each side is worth under a potential in x, which a path collects all
// along its way. The best path through each node comes from dynamic programming on the
// logarithms, as in the large-deviation estimate of Freidlin and Wentzell (1984).
func (s *Survey) weighPaths(samples []sample, logRebate float64) {
	middle := len(scoreGrid) - 1
	nodes := make([]float64, 2*middle+1)
	for j, k := range scoreGrid {
		nodes[middle-j], nodes[middle+j] = -k, k
	}
	ahead := make([]float64, len(nodes))
	for j := range ahead {
		ahead[j] = logRebate
	}
	for _, p := range samples {
		// The node inside the sample is likelier than it, so this errs upward.
		j := middle + int(outward(p.side()))*(sort.SearchFloat64s(scoreGrid, p.score()+1e-9)-1)
		ahead[j] = max(ahead[j], p.logPaid-(p.score()*p.score()-nodes[j]*nodes[j])/2)
	}
	moves := s.moves(nodes)
	var behind [stages + 1][]float64
	pulled, worth := make([]float64, len(nodes)), make([]float64, len(nodes))
	for m := 1; m <= stages; m++ {
		behind[m] = make([]float64, len(nodes))
		for j, z := range nodes {
			behind[m][j] = moves[0].gains[middle] - z*z/2
		}
		if m > 1 {
			bestMoves(behind[m], nodes, behind[m-1], floats.ScaleTo(pulled, moves[m].correlation, nodes), moves[m].precision)
		}
		floats.Add(behind[m], moves[m].gains)
	}
	through := make([]float64, len(nodes))
	for m := stages; m > 0; m-- {
		for j := range nodes {
			if m == stages || behind[m][j]+ahead[j] > through[j] {
				through[j] = behind[m][j] + ahead[j]
			}
		}
		bestMoves(ahead, floats.ScaleTo(pulled, moves[m].correlation, nodes), floats.AddTo(worth, ahead, moves[m].gains), nodes, moves[m].precision)
		for j := range ahead {
			ahead[j] = max(ahead[j], logRebate)
		}
	}
	s.notePaths(through)
}

// bestMoves sets dst[j] to the most, over k, of worth[k] − precision·(at[j] − places[k])². Both lists
// increase, and so does the best k with j, which halves the search at every turn.
func bestMoves(dst, at, worth, places []float64, precision float64) {
	if len(dst) == 0 {
		return
	}
	j, best, most := len(dst)/2, 0, math.Inf(-1)
	for k, place := range places {
		if v := worth[k] - precision*(at[j]-place)*(at[j]-place); v > most {
			best, most = k, v
		}
	}
	dst[j] = most
	bestMoves(dst[:j], at, worth, places[:best+1], precision)
	bestMoves(dst[j+1:], at[j+1:], worth[best:], places[best:], precision)
}

// neighbours is the log of how much all the paths near the best one may add to it.
const neighbours = 3

func (s *Survey) notePaths(through []float64) {
	middle := len(through) / 2
	for side := range s.worth {
		w := worth{scoreGrid, make([]float64, len(scoreGrid))}
		for j := range w.logs {
			w.logs[j] = min(through[middle+int(outward(side))*j]+neighbours, 1e300)
		}
		s.worth[side] = w.hull()
	}
	s.peak = max(s.worth[0].logs[0], s.worth[1].logs[0]) - neighbours
	for _, w := range s.worth {
		for j, k := range w.scores {
			w.logs[j] = max(w.logs[j], s.peak-k*k/2)
		}
	}
}

// moves integrates the potential, and the rate at which the process forgets, over each stage.
func (s *Survey) moves(nodes []float64) (moves [stages + 1]stage) {
	var forgotten [stages + 1]float64
	for m := range moves {
		moves[m].gains = make([]float64, len(nodes))
	}
	before, after := s.positions(0, nodes, nil), []float64(nil)
	for i := 1; i < len(s.times); i++ {
		t, dt := (s.times[i-1]+s.times[i])/2, s.times[i]-s.times[i-1]
		after = s.positions(i, nodes, after)
		deviation := (s.deviation(i-1) + s.deviation(i)) / 2
		forgotten[int(stages*t/s.Horizon)+1] += (s.Unit.Clock(s.times[i]) - s.Unit.Clock(s.times[i-1])) / (2 * deviation * deviation)
		gains, walls := moves[int(math.Round(stages*t/s.Horizon))].gains, s.walls(t)
		for j := range nodes {
			y := min(max((before[j]+after[j])/2, walls[0]), walls[1])
			if v := s.Potential.At(t, s.state(i, t, y*(1-1e-9)+1e-9*deviation)); !math.IsNaN(v) {
				gains[j] -= dt * min(max(v, -1e100), 1e100)
			}
		}
		before, after = after, before
	}
	for m := range moves {
		moves[m].correlation, moves[m].precision = math.Exp(-forgotten[m]), -0.5/math.Expm1(-2*max(forgotten[m], 1e-6))
		moves[m].soften(nodes, forgotten[m])
	}
	return moves
}

// soften keeps the gains from promising what no path can collect, or missing what one can.
func (m *stage) soften(nodes []float64, forgotten float64) {
	// A well in a positive potential may lie between two nodes.
	previous := m.gains[0]
	for j, gain := range m.gains {
		m.gains[j], previous = max(gain, min(0, max(previous, m.gains[min(j+1, len(nodes)-1)]))), gain
	}
	if forgotten < 1 {
		return
	}
	// A process that forgets within the stage pays again and again for staying out, and
	// may as well come back in between.
	toll, middle := (forgotten/2-math.Tanh(forgotten/2))/2, len(nodes)/2
	for j := 1; j <= middle; j++ {
		for _, step := range [2]int{-1, 1} {
			at := middle + step*j
			m.gains[at] = max(m.gains[at]-toll*nodes[at]*nodes[at], m.gains[at-step])
		}
	}
}

// positions returns the y of signed scores at time number i.
func (s *Survey) positions(i int, scores, dst []float64) []float64 {
	dst = dst[:0]
	for _, z := range scores {
		if z != 0 {
			z += math.Copysign(1, z)
		}
		dst = append(dst, s.place(i, z))
	}
	return dst
}

// deviation is about the standard deviation at time number i.
func (s *Survey) deviation(i int) float64 {
	return (s.spread.offset(0, i, rungs[1]) + s.spread.offset(1, i, rungs[1])) / (2 * rungs[1])
}

// earlyGain returns what a path k deviations out would gain from the potential in the first moments.
// None can be there by then, but a grid holds such values beside those that matter.
func (s *Survey) earlyGain(k float64) float64 {
	var gains [2]float64
	for i := 1; s.Potential.ReadsX() && s.Potential.ReadsT() && s.times[i] <= s.Horizon/stages; i++ {
		t := (s.times[i-1] + s.times[i]) / 2
		_, deviation := s.Law(s.Horizon)
		lo, hi := s.place(i, 0)-k*deviation, s.place(i, 0)+k*deviation
		walls := s.walls(t)
		for side, y := range [2]float64{max(lo, walls[0]), min(hi, walls[1])} {
			if v := s.Potential.At(t, s.state(i, t, y)); fault.Finite(v) {
				gains[side] -= v * (s.times[i] - s.times[i-1])
			}
		}
	}
	return max(0, gains[0], gains[1])
}
