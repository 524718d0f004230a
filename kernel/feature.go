package kernel

import (
	"math/bits"
	"strings"

	"github.com/corridor/corridor/internal/fault"
)

// Feature is a set of things that an equation or a problem may contain.
type Feature uint64

// The features of an equation.
const (
	Walls            Feature = 1 << iota // continuously monitored boundaries
	WallRebates                          // rebates paid on them
	Dates                                // discrete monitoring
	StateDrift                           // a drift μ that depends on y
	RoughDrift                           // a kink or jump of μ in y
	StatePotential                       // a potential V
	RoughPotential                       // a kink or jump of V in y
	ComplexPotential                     // an imaginary part of V
	Jumps                                // Merton jumps
	SingularEdge                         // an end of the domain, not a wall, at which μ has a pole; see [End]
	SingularStart                        // a μ or V that depends on y, or an f, that is unbounded at t = 0
	StateRebates                         // rebates that depend on y, which only [Data.At] and [Terms.Rebates] show
	RoughFlux                            // a forward equation whose μ has a kink, jump or pole, or that has Mirrors, so that only its flux will do
	ManyStarts                           // a value that is wanted on a range of y; see [Source.Starts]
	Running                              // a running reward f; see [Terms.Running]
	StateRunning                         // an f that depends on y
	RoughRunning                         // a kink or jump of f in y
	Mirrors                              // walls that reflect, on which ∂v/∂y = 0; see [Terms.Absorbs]
	PointMasses                          // a forward equation with mass on the ends of a gate; see [Data.Masses]
	ExerciseDates                        // dates on which the holder may stop, so that [Data] are more than Inner behind a gate
	CashDividends                        // drops of the state, likewise
	American                             // a holder who may stop at any time; see [Terms.Claim]
	PinnedClaim                          // a claim with a jump or a peak, at which the holder may wait to stop; its breaks are then levels
)

// The features that only a problem has. They concern a scheme that does not march; for a
// kernel they are dealt with, or refused, before there is an equation.
const (
	Window       Feature = 1 << (iota + 24) // boundaries that count for only part of the time
	Trigger                                 // boundaries that watch a second asset
	Occupation                              // a payoff in the occupation time
	ShortRate                               // a stochastic short rate
	PartialModel                            // a model that its Dynamics do not describe in full
	DatedMirrors                            // boundaries on which a path is put back on each date
	Endless                                 // no horizon
	RandomStart                             // a start that has a law
)

// More features.
const (
	LevyJumps          Feature = 1 << (iota + 32) // jumps other than Merton's; see [Source.Change]
	JumpWalls                                     // walls that a jump can cross; see [Terms.Jumps]
	Overshoot                                     // rebates that depend on where a path is found, which only [Data.At] and [Terms.Outside] show
	StochasticVariance                            // of a problem
	SecondFactor                                  // of an equation: that, or a short rate; see [Coefficients]
)

func (f Feature) describe() string {
	switch f {
	case Walls:
		return "continuous monitoring"
	case WallRebates:
		return "a rebate under continuous monitoring"
	case Dates:
		return "discrete monitoring"
	case StateDrift:
		return "a drift or vol that depends on x"
	case RoughDrift:
		return "a drift or vol with a kink or jump in x"
	case StatePotential:
		return "a potential that depends on x or is complex"
	case RoughPotential:
		return "a potential with a kink or jump in x"
	case ComplexPotential:
		return "a complex potential"
	case Jumps:
		return "jumps"
	case SingularEdge:
		return "a process that comes close to a point where its vol vanishes or its drift blows up"
	case SingularStart:
		return "a coefficient that depends on x and is infinite at t = 0"
	case StateRebates:
		return "a rebate that depends on x"
	case RoughFlux:
		return "exit laws with reflection, or under a drift or vol with a kink, jump or singular point in x"
	case ManyStarts:
		return "many starts at once"
	case Running:
		return "a running reward"
	case StateRunning:
		return "a running reward that depends on x"
	case RoughRunning:
		return "a running reward with a kink or jump in x"
	case Mirrors:
		return "reflection under continuous monitoring"
	case PointMasses:
		return "exit laws with reflection on dates"
	case LevyJumps:
		return "a Lévy model"
	case JumpWalls:
		return "continuous monitoring with jumps"
	case Overshoot:
		return "a rebate in x"
	case ExerciseDates:
		return "exercise dates"
	case CashDividends:
		return "cash dividends"
	case American:
		return "American exercise"
	case PinnedClaim:
		return "American exercise of a payoff with a jump or a cap"
	case DatedMirrors:
		return "reflection on dates"
	case Endless:
		return "an endless horizon"
	case RandomStart:
		return "a random start"
	case Window:
		return "a window"
	case Trigger:
		return "a trigger asset"
	case Occupation:
		return "a payoff in the occupation time tau"
	case StochasticVariance:
		return "a stochastic variance"
	case SecondFactor:
		return "a stochastic variance or short rate"
	case ShortRate:
		return "a stochastic short rate"
	case PartialModel:
		return "a model that its dynamics do not describe in full"
	}
	return "a feature that it does not know"
}

func (f Feature) first() Feature { return 1 << bits.TrailingZeros64(uint64(f)) }

// String describes the features in words.
func (f Feature) String() string {
	var names []string
	for ; f != 0; f &^= f.first() {
		names = append(names, f.first().describe())
	}
	return strings.Join(names, "; ")
}

// Has reports whether the set has any of the given features.
func (f Feature) Has(some Feature) bool { return f&some != 0 }

// Require returns an error that names a feature of the set outside the supported ones, if it
// has one. List what a scheme supports, not what it lacks: later releases add features.
func (f Feature) Require(supported Feature) error {
	if beyond := f &^ supported; beyond != 0 {
		return fault.Unsupported("it cannot take %v", beyond.first())
	}
	return nil
}
