package corridor

import (
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/kernel"
)

// These names have moved. Each still works, and means the same as the one it points to.

// Deprecated: use [kernel.Kernel].
type Kernel = kernel.Kernel

// Deprecated: use [kernel.Plan].
type Plan = kernel.Plan

// Deprecated: use [kernel.Stepper].
type Stepper = kernel.Stepper

// Deprecated: use [kernel.Loader].
type Loader = kernel.Loader

// Deprecated: use [kernel.Pacer].
type Pacer = kernel.Pacer

// Deprecated: use [kernel.Equation].
type Equation = kernel.Equation

// Deprecated: use [kernel.Leg].
type Leg = kernel.Leg

// Deprecated: use [kernel.Layer].
type Layer = kernel.Layer

// Deprecated: use [kernel.Data].
type Data = kernel.Data

// Deprecated: use [kernel.Feature].
type Feature = kernel.Feature

// Deprecated: use [grid.Gate].
type Gate = grid.Gate

// Deprecated: use the constants of the same names in package [kernel].
const (
	Walls            = kernel.Walls
	WallRebates      = kernel.WallRebates
	Dates            = kernel.Dates
	StateDrift       = kernel.StateDrift
	RoughDrift       = kernel.RoughDrift
	StatePotential   = kernel.StatePotential
	RoughPotential   = kernel.RoughPotential
	ComplexPotential = kernel.ComplexPotential
	Jumps            = kernel.Jumps
	SingularEdge     = kernel.SingularEdge
)
