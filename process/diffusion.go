package process

import "github.com/corridor/corridor/fn"

// Brownian is dX = Drift(t) dt + Vol(t) dW. The zero value is standard Brownian motion.
type Brownian struct{ Drift, Vol fn.Func }

// Diffusion is dX = Drift(t, X) dt + Vol(t, X) dW. Vol defaults to 1.
type Diffusion struct{ Drift, Vol fn.Func }

const defaultVol = 1

func (Diffusion) Name() string         { return "diffusion" }
func (m Diffusion) Validate() error    { return Check(m) }
func (m Diffusion) Dynamics() Dynamics { return Dynamics{Drift: m.Drift, Vol: m.Vol.Or(defaultVol)} }

func (m Diffusion) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	m.edit(edit, true)
	return m
}

func (m *Diffusion) edit(edit func(Parameter), readsX bool) {
	edit(Parameter{Key: "drift", About: "the drift of x", Func: &m.Drift, ReadsX: readsX})
	edit(Parameter{Key: "vol", About: "the volatility of x", Func: &m.Vol, ReadsX: readsX, Default: defaultVol})
}

func (Brownian) Name() string         { return "brownian" }
func (m Brownian) Validate() error    { return Check(m) }
func (m Brownian) Dynamics() Dynamics { return Diffusion(m).Dynamics() }

func (m Brownian) Edit(edit func(Parameter)) Model {
	if edit == nil {
		return m
	}
	(*Diffusion)(&m).edit(edit, false)
	return m
}
