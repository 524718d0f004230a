package cost

import (
	"errors"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/process"
)

// Tap charges for the values that are taken of a problem's functions, and ends the work that takes them
// when the call must stop. Scans, charts, surveys and quadratures lie many calls deep and return no errors,
// so a Tap unwinds them with a panic, which [Tap.During] recovers. Outside During it does nothing.
//
// A Tap and its functions belong to one goroutine at a time.
type Tap struct {
	account *Account
	armed   bool
	// keeps says that the caches of the work will be read again; see [Tap.KeepCaches].
	keeps bool

	uses    int
	pending float64
	stopped error
}

const (
	// usesPerCharge keeps the charging a small part of the time of a short Go function.
	usesPerCharge = 32
	// mostPending makes it come sooner for long pieces of work: after a millisecond.
	mostPending = 1e6
)

// NewTap returns a tap that charges the account, which may be nil.
func NewTap(a *Account) *Tap { return &Tap{account: a} }

// Attach makes the functions report to the tap, apart from those that are known to be cheap.
func (t *Tap) Attach(functions ...*fn.Func) {
	for _, f := range functions {
		if f.ReadsT() || f.ReadsX() {
			*f = f.Private(sealed.Key{}).Observed(t.Observe)
		}
	}
}

// Model returns m with coefficients that report to the tap.
func (t *Tap) Model(m process.Model) process.Model {
	d := m.Dynamics()
	if d.Drift.Cost()+d.Vol.Cost()+d.Rate.Cost()+d.Dividend.Cost() == 0 {
		return m // they are constants
	}
	tapped := &tappedModel{m, d}
	t.Attach(&tapped.dynamics.Drift, &tapped.dynamics.Vol, &tapped.dynamics.Rate, &tapped.dynamics.Dividend)
	return tapped
}

type tappedModel struct {
	process.Model
	dynamics process.Dynamics
}

func (m *tappedModel) Dynamics() process.Dynamics { return m.dynamics }

// Observe counts one piece of work that is about to be done. It does not return if the call must stop.
func (t *Tap) Observe(nanoseconds float64) {
	if !t.armed {
		return
	}
	t.uses++
	t.pending += nanoseconds
	if t.uses%usesPerCharge != 0 && t.pending < mostPending {
		return
	}
	err := t.account.Charge(t.pending)
	t.pending = 0
	if err != nil && !(t.keeps && errors.Is(err, ErrSpent)) {
		t.stopped = err
		panic(t)
	}
}

// During runs some work, unless or until the call must stop. The work must run no code of a kernel.
func (t *Tap) During(work func() error) (err error) {
	if t.armed {
		return work()
	}
	if err := t.account.Err(); err != nil {
		return err
	}
	t.armed = true
	defer func() {
		t.armed = false
		if t.stopped != nil { // any other panic goes on
			_ = recover()
			err = t.stopped
		}
	}()
	return work()
}

// KeepCaches says that a solution may now be read through caches that unwinding could leave half built.
// From then on only the end of the context unwinds the work, since no solution is returned after that.
func (t *Tap) KeepCaches() { t.keeps = true }
