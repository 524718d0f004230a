package process

import (
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/internal/singular"
)

// Private is for the packages of this module alone.
func (u *Unit) Private(private.Key) private.Unit { return privateUnit{u} }

type privateUnit struct{ u *Unit }

func (p privateUnit) Onset() float64                                { return p.u.onsetTime() }
func (p privateUnit) ScanTime(f fn.Func, from, to float64) fn.Shape { return p.u.scanTime(f, from, to) }
func (p privateUnit) TryDrift(t, y float64) (float64, error)        { return p.u.tryDrift(t, y) }
func (p privateUnit) Drifts(dst []float64, t float64, ys []float64) { p.u.drifts(dst, t, ys) }
func (p privateUnit) States(dst []float64, t float64, ys []float64) { p.u.states(dst, t, ys) }
func (p privateUnit) Instants() []singular.Instant                  { return p.u.instants }
func (p privateUnit) LengthenPin(clearance, longest float64)        { p.u.lengthenPin(clearance, longest) }
func (p privateUnit) Work() float64                                 { return p.u.work() }
