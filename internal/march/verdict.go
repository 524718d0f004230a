package march

import "fmt"

// This file judges what the check of a tracked exercise boundary has found.

// These are relative to the size of the value, and were measured on American puts.
const (
	// checkDigits is the error to which the check must know the value, to count as one.
	checkDigits = 2e-3
	// roughDigits is the error that is presumed of its first two levels.
	roughDigits = 0.1
	// checkRounding is the error that rounding may leave in its value.
	checkRounding = 1e-10
	// faintestLoss is the loss that it can tell from the error of its own grid.
	faintestLoss = 2e-7
)

const (
	// A distance of usualMargin times the two estimates fails the check. One of beyondDoubt times them does so
	// without a finer level.
	usualMargin, beyondDoubt = 3, 30
	// vanishing is the least factor by which a loss that is only the error of the grid falls with each level.
	vanishing = 2.5
)

// claimed is the result under check.
type claimed struct {
	value, estimate float64
	// size is that against which errors are judged, and spare the further error for which the tolerance has room.
	size, spare float64
}

// harmless returns the loss that fits within the tolerance, or is too faint to measure.
func (c claimed) harmless() float64 { return max(c.spare, faintestLoss*c.size) }

// comparison is what the finest level of the check has found.
type comparison struct {
	// distance is between the two values. The check's own has just moved by change, and its estimate is uncertainty.
	distance, change, uncertainty float64
	// losses are what the tracked intervals cost the holder at this level, the one before, and the one before that.
	losses [3]float64
	// refusal, if not nil, is why there is no finer level.
	refusal error
}

// verdict is what the check holds against a result.
type verdict struct {
	// error is to be added to the estimate.
	error   float64
	warning string
	// gross reports a fault that no finer level of the tracker is likely to mend.
	gross bool
}

func (found comparison) contradicts(claim claimed, margin float64) bool {
	return !(found.distance <= margin*(found.uncertainty+claim.estimate))
}

func (found comparison) resolves(claim claimed) bool {
	return found.uncertainty <= checkDigits*claim.size
}

// conclusive reports that no finer level is needed, since the result has clearly passed or clearly failed.
func (found comparison) conclusive(claim claimed) bool {
	passes := found.distance <= found.change+claim.estimate && found.losses[0] <= claim.harmless()
	return found.resolves(claim) && (passes || found.contradicts(claim, beyondDoubt))
}

// lastingLoss returns the part of the loss that refinement does not remove. The rest is an error of the grid, which
// falls by 16 over two levels, and at least by the vanishing factor over one. The lower extrapolation counts,
// since that error is erratic.
func (found comparison) lastingLoss() float64 {
	loss := found.losses[0]
	overOneLevel := (vanishing*loss - found.losses[1]) / (vanishing - 1)
	overTwoLevels := (16*loss - found.losses[2]) / 15
	return max(0, min(loss, overOneLevel, overTwoLevels))
}

func (found comparison) judge(claim claimed) verdict {
	const remedy = "try the scheme obstacle"
	if found.contradicts(claim, usualMargin) {
		return verdict{
			error:   found.distance + found.uncertainty,
			warning: fmt.Sprintf("the value fails its check by %.1e; %s", found.distance, remedy),
			gross:   found.distance > checkDigits*claim.size,
		}
	}
	if loss := found.losses[0]; found.lastingLoss() > claim.harmless()/2 && loss > claim.harmless() {
		return verdict{
			error:   2 * loss,
			warning: fmt.Sprintf("the exercise boundary fails its check, which may cost %.1e; %s", loss, remedy),
		}
	}
	if !found.resolves(claim) {
		warning := fmt.Sprintf("the exercise boundary could be checked only to %.1e", found.uncertainty)
		if found.refusal != nil {
			warning += fmt.Sprintf(", since %v", found.refusal)
		}
		return verdict{warning: warning}
	}
	if loss := found.losses[0]; loss <= claim.spare {
		return verdict{error: loss}
	}
	return verdict{}
}
