package equation

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/kernel"
)

// This file has what a second factor adds.

func (s *setting) Factor() kernel.Factor {
	if s.Second == nil {
		return kernel.Factor{}
	}
	law := s.Second.Law(s.Problem.Horizon)
	law.Brief = s.brief
	return law
}

// briefest returns the Brief of a [kernel.Factor].
func (p *Problem) briefest() float64 {
	if len(p.Dates) == 0 && (p.Lower.IsSet() || p.Upper.IsSet()) {
		// A wall is met at a high variance, and seldom near 0, if the variance rises as the price moves toward it.
		if v := p.Model.Dynamics().Variance; v != nil && (!p.Lower.IsSet() || v.Correlation < -0.45) && (!p.Upper.IsSet() || v.Correlation > 0.45) {
			return 0.03
		}
		return 0
	}
	return 1 / float64(max(len(p.Dates), len(p.ExerciseDates), 1))
}

// ShareAxis gives r the second axis of another problem of the same model.
func (r *Reduced) ShareAxis(other *Reduced) { r.brief = other.brief }

func (l *Leg) Coefficients(dst []kernel.Coefficients, t float64, zs []float64) {
	calendar := l.Calendar(t)
	l.eq.Second.Coefficients(dst, calendar, zs)
	for i, pace := 0, l.eq.Unit.Pace(calendar); i < len(zs) && pace != 1; i++ {
		c := &dst[i]
		for _, part := range [...]*float64{&c.Diffusion, &c.Drift, &c.Cross, &c.OwnDiffusion, &c.OwnDrift, &c.Rate} {
			*part /= pace
		}
	}
}

// beforeEachLine applies the event at each node of the second axis. The data returned are those at the factor's start.
func (e *Event) beforeEachLine(next *kernel.Layer) *kernel.Data {
	count, slice := len(next.Axis.Nodes), next.Clone()
	lines, choices := make([]*kernel.Data, count), make([]*Choice, count)
	for j := range lines {
		line, own := &kernel.Layer{Slice: slice, Re: make([]float64, len(slice.Nodes))}, *e
		for i := range line.Re {
			line.Re[i] = next.Sheet[i*count+j]
		}
		if e.Right != nil {
			if own.Right = new(*e.Right); e.Right.Given != nil && e.Right.Given.lines != nil {
				own.Right.Given = e.Right.Given.lines[j]
			}
		}
		if lines[j] = own.Before(line); e.Right != nil {
			choices[j] = own.Right.Chosen
		}
	}
	data := e.Before(&kernel.Layer{Slice: slice, Re: next.Re})
	if data.Lines = lines; e.Right != nil && e.Right.Chosen != nil {
		e.Right.Chosen.lines = choices
	}
	return data
}

// FactorTheta returns ∂v/∂t at the start by the equation, given the first layer.
func (eq *Equation) FactorTheta(first *kernel.Layer) float64 {
	leg, start, c := &eq.Legs[0], eq.Factor().Start, make([]kernel.Coefficients, 1)
	eq.Second.Coefficients(c, leg.Begin, []float64{start})
	var d [3][4]float64 // by the order in z, and then in y
	line := make([]float64, len(first.Nodes))
	for order := range d {
		first.Along(line, start, order)
		d[order] = first.Derivatives(line, eq.Beside())
	}
	rate := c[0].Rate + eq.Unit.Rate(leg.Begin) + eq.Problem.Potential.At(leg.Begin, math.NaN())
	return -eq.Problem.Running.At(leg.Begin, eq.Problem.Start) - floats.Dot(
		[]float64{-rate, c[0].Drift, c[0].Diffusion, c[0].OwnDrift, c[0].Cross, c[0].OwnDiffusion}, []float64{d[0][0], d[0][1], d[0][2], d[1][0], d[1][1], d[2][0]})
}
