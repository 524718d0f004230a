package cost

import "context"

// Aside is the count of work that is begun on another core before it is known to be needed. It joins
// the count of the call only when its result is taken, so that the count is the same on one core as on many.
type Aside struct {
	own, call *Account
}

// SetAside returns a context whose charges are held back from the account of ctx.
func SetAside(ctx context.Context) (context.Context, Aside) {
	aside := Aside{own: &Account{ctx: ctx}, call: Of(ctx)}
	if aside.call != nil {
		aside.own.gauge = aside.call.gauge
	}
	aside.own.limit.Store(aside.call.left())
	return context.WithValue(ctx, accountKey{}, aside.own), aside
}

// Take waits for the work to end, and charges it to the call. If it does not fit within the cap, the
// outcome is the same whether it had finished already or was stopped on the way.
func (a Aside) Take(wait func() error) error {
	a.own.limit.Store(a.call.left())
	err := wait()
	spent := a.own.spent.Load()
	for call := a.call; call != nil; call = call.parent {
		call.spent.Add(spent)
	}
	if stopped := a.call.Err(); stopped != nil {
		return stopped
	}
	return err
}
