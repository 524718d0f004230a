package crosscheck

import "slices"

// feature is one entry of the table from which problems are drawn.
type feature struct {
	name string
	// Two features with the same slot are alternatives, such as two models, and cannot be stated together.
	slot string
	// needs lists what else a problem must have for the feature to mean anything.
	needs []need
	// refused lists the features together with which the product refuses this one. It is enough that one of
	// the two names the other. The test of the pairs fails if auto accepts such a pair.
	refused []string
	// draw writes the feature into a draft. The entries are drawn in the order of the table.
	draw func(*draft)
}

// need asks for one of some features. If the list with is not empty, it asks only when one of those is present.
type need struct{ oneOf, with []string }

func oneOf(names ...string) need {
	return need{oneOf: names}
}

func (n need) when(names ...string) need {
	n.with = names
	return n
}

// The names of the features. That of a model is its name in a problem file.
const (
	short   = "short"
	long    = "long"
	endless = "endless"

	brownian        = "brownian"
	gbm             = "gbm"
	diffusion       = "diffusion"
	merton          = "merton"
	kou             = "kou"
	nig             = "nig"
	cgmy            = "cgmy"
	varianceGamma   = "variance-gamma"
	driftInX        = "drift-in-x"
	roughDrift      = "rough-drift"
	volInX          = "vol-in-x"
	coefficientsInT = "coefficients-in-t"
	trigger         = "trigger"
	randomStart     = "random-start"
	startDensity    = "start-density"

	lowerSide   = "lower"
	upperSide   = "upper"
	bothSides   = "both-sides"
	curved      = "curved"
	stepped     = "stepped"
	walls       = "walls"
	dateCount   = "date-count"
	dateList    = "date-list"
	every       = "every"
	window      = "window"
	mirror      = "mirror"
	datedMirror = "dated-mirror"
	knockIn     = "knock-in"

	rebate       = "rebate"
	rebateInT    = "rebate-in-t"
	rebateInX    = "rebate-in-x"
	rebateBySide = "rebate-by-side"

	running          = "running"
	runningInT       = "running-in-t"
	runningInX       = "running-in-x"
	roughRunning     = "rough-running"
	potential        = "potential"
	potentialInT     = "potential-in-t"
	potentialInX     = "potential-in-x"
	stepPotential    = "step-potential"
	complexPotential = "complex-potential"

	american      = "american"
	bermudan      = "bermudan"
	cashDividends = "cash-dividends"
	occupation    = "occupation"
)

// Groups of features.
var (
	levyModels = []string{nig, cgmy, varianceGamma}
	jumpModels = slices.Concat([]string{merton, kou}, levyModels)
	// gbm is listed twice, so that it is drawn more often.
	models   = slices.Concat([]string{brownian, gbm, gbm, diffusion}, jumpModels)
	dates    = []string{dateCount, dateList, every}
	rebates  = []string{rebate, rebateInT, rebateInX}
	rewards  = []string{running, runningInT, runningInX, roughRunning}
	termsInX = []string{runningInX, roughRunning, potentialInX, stepPotential}
)

// Needs and refusals that several features share.
var (
	boundary       = []need{oneOf(lowerSide, upperSide, bothSides)}
	monitoring     = []need{oneOf(walls, walls, dateCount, dateList, every)}
	knockingSide   = oneOf(bothSides).when(slices.Concat(rebates, []string{knockIn})...)
	refusedForLevy = slices.Concat([]string{walls}, termsInX)
)

// table lists every feature. Each problem has one model.
var table = []feature{
	{name: short, slot: "horizon", draw: (*draft).shortHorizon},
	{name: long, slot: "horizon", draw: (*draft).longHorizon},
	{
		name: endless, slot: "horizon", draw: (*draft).endlessHorizon,
		needs:   []need{oneOf(slices.Concat(rebates, rewards, []string{american})...)},
		refused: []string{dateCount, knockIn, bermudan, cashDividends, occupation},
	},

	{name: brownian, slot: "model", draw: (*draft).brownian},
	{name: gbm, slot: "model", draw: (*draft).gbm},
	{name: diffusion, slot: "model", draw: (*draft).diffusion, needs: []need{oneOf(driftInX, roughDrift, volInX)}},
	{name: merton, slot: "model", draw: (*draft).merton},
	{name: kou, slot: "model", draw: (*draft).kou},
	{name: nig, slot: "model", draw: (*draft).nig, refused: refusedForLevy},
	{name: cgmy, slot: "model", draw: (*draft).cgmy, refused: refusedForLevy},
	{name: varianceGamma, slot: "model", draw: (*draft).varianceGamma, refused: refusedForLevy},
	{name: driftInX, slot: "drift", draw: (*draft).driftInX, needs: []need{oneOf(diffusion)}},
	{name: roughDrift, slot: "drift", draw: (*draft).roughDrift, needs: []need{oneOf(diffusion)}},
	{name: volInX, draw: (*draft).volInX, needs: []need{oneOf(diffusion)}},
	{name: coefficientsInT, draw: (*draft).coefficientsInT},
	{
		name: trigger, draw: (*draft).trigger,
		needs: append([]need{oneOf(gbm)}, boundary...),
		refused: slices.Concat(termsInX, []string{
			randomStart, startDensity, mirror, datedMirror, rebateInX, american, bermudan, cashDividends, occupation,
		}),
	},
	{name: randomStart, slot: "start", draw: (*draft).randomStart},
	{name: startDensity, slot: "start", draw: (*draft).startDensity},

	{name: lowerSide, slot: "sides", draw: (*draft).lowerSide, needs: monitoring},
	{name: upperSide, slot: "sides", draw: (*draft).upperSide, needs: monitoring},
	{name: bothSides, slot: "sides", draw: (*draft).bothSides, needs: monitoring},
	{name: curved, slot: "shape", draw: (*draft).curved, needs: boundary},
	{name: stepped, slot: "shape", draw: (*draft).stepped, needs: boundary},
	{name: walls, slot: "monitoring", draw: (*draft).walls, needs: boundary},
	{name: dateCount, slot: "monitoring", draw: (*draft).dateCount, needs: boundary},
	{name: dateList, slot: "monitoring", draw: (*draft).dateList, needs: boundary},
	{name: every, slot: "monitoring", draw: (*draft).every, needs: boundary},
	{name: window, draw: (*draft).window, needs: boundary},
	{name: mirror, draw: (*draft).mirror, needs: []need{oneOf(walls), knockingSide}},
	{name: datedMirror, draw: (*draft).mirror, needs: []need{oneOf(dates...), knockingSide}},
	{name: knockIn, draw: (*draft).knockIn, needs: boundary, refused: []string{rebateInX, rebateBySide}},

	{name: rebate, slot: "rebate", draw: (*draft).rebate, needs: boundary},
	{name: rebateInT, slot: "rebate", draw: (*draft).rebateInT, needs: boundary},
	{name: rebateInX, slot: "rebate", draw: (*draft).rebateInX, needs: boundary},
	// The rebates themselves look for this feature.
	{name: rebateBySide, draw: func(*draft) {}, needs: []need{oneOf(rebates...)}},

	{name: running, slot: "running", draw: (*draft).running},
	{name: runningInT, slot: "running", draw: (*draft).runningInT},
	{name: runningInX, slot: "running", draw: (*draft).runningInX},
	{name: roughRunning, slot: "running", draw: (*draft).roughRunning},
	{name: potential, slot: "potential", draw: (*draft).constantPotential},
	{name: potentialInT, slot: "potential", draw: (*draft).potentialInT},
	{name: potentialInX, slot: "potential", draw: (*draft).potentialInX},
	{name: stepPotential, slot: "potential", draw: (*draft).stepPotential},
	{
		name: complexPotential, draw: (*draft).complexPotential,
		// Merton's model takes a complex potential only without walls, and only a smooth one.
		needs:   []need{oneOf(dates...).when(merton)},
		refused: append([]string{kou, american, bermudan, occupation}, levyModels...),
	},

	{name: american, slot: "exercise", draw: (*draft).american, refused: jumpModels},
	{name: bermudan, slot: "exercise", draw: (*draft).bermudan},
	{name: cashDividends, draw: (*draft).cashDividends},
	{name: occupation, draw: (*draft).occupation, refused: append([]string{american, bermudan}, jumpModels...)},
}
