// Package cost counts the work of a whole call, stops it at the user's cap or when its context ends, and
// lets the command see how far it has got.
//
// Work is counted in nominal nanoseconds, the unit of kernel.Plan.Cost and fn.Func.Cost: each loop charges
// what its size says that it takes on an ordinary core. No clock is read, and the counts are integers, so
// their sum depends neither on the load of the machine nor on the order in which goroutines charge.
//
// The cap never steers a solve; it only stops one. A call that stays within its cap therefore returns the
// same bits as it does without one.
package cost

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/corridor/corridor/internal/fault"
)

// ErrSpent marks work that was stopped by a cap. It also matches fault.ErrUnsupported, so that a
// refinement ends with the best value that it has, as it does at any other limit.
var ErrSpent = fmt.Errorf("%w: the cap on the cost is reached", fault.ErrUnsupported)

// Account is the count of one call. What is charged to it is also charged to the calls that enclose it.
// It is safe for concurrent use. A nil Account counts nothing and stops nothing.
type Account struct {
	ctx    context.Context
	parent *Account
	gauge  *Gauge
	spent  atomic.Int64
	limit  atomic.Int64
}

const (
	unlimited = math.MaxInt64
	// largestCharge is about four months. It keeps a wild estimate from overflowing the count.
	largestCharge = 1e16
)

// Patience is the cost within which a call works on even if it cannot meet its tolerance, for the sake of
// a better value. It was chosen so that such a call ends within about 20 s on a slow core.
const Patience = 8 * time.Second

type accountKey struct{}

// Open begins the count of a call, and returns a context that carries it. A limit of 0 is no cap, and
// a nil context never ends.
func Open(ctx context.Context, limit time.Duration) (context.Context, *Account) {
	ctx = cmp.Or(ctx, context.Background())
	a := &Account{ctx: ctx, parent: Of(ctx)}
	if a.parent != nil {
		a.gauge = a.parent.gauge
	}
	a.limit.Store(unlimited)
	if limit > 0 {
		a.limit.Store(int64(limit))
	}
	return context.WithValue(ctx, accountKey{}, a), a
}

// Detach returns a context that ends when ctx does, but belongs to no call.
func Detach(ctx context.Context) context.Context {
	return context.WithValue(cmp.Or(ctx, context.Background()), accountKey{}, (*Account)(nil))
}

// Of returns the account of the innermost call that the context belongs to, or nil.
func Of(ctx context.Context) *Account {
	a, _ := ctx.Value(accountKey{}).(*Account)
	return a
}

// Charge charges the account that the context carries, and returns an error if the work must stop.
// A loop calls it where it would otherwise only check the context.
func Charge(ctx context.Context, nanoseconds float64) error {
	if err := Of(ctx).Charge(nanoseconds); err != nil {
		return err
	}
	return ctx.Err()
}

// Charge adds to the count, and returns what [Account.Err] then does.
func (a *Account) Charge(nanoseconds float64) error {
	if a == nil {
		return nil
	}
	if nanoseconds > 0 {
		amount := int64(min(nanoseconds, largestCharge))
		for call := a; call != nil; call = call.parent {
			call.spent.Add(amount)
		}
		a.gauge.add(amount)
	}
	return a.Err()
}

// Err returns the error of the call's context if that has ended, and one that matches [ErrSpent] if
// this call or one that encloses it has passed its cap.
func (a *Account) Err() error {
	if a == nil {
		return nil
	}
	if err := a.ctx.Err(); err != nil {
		return err
	}
	for call := a; call != nil; call = call.parent {
		if limit := call.limit.Load(); call.spent.Load() > limit {
			reason := fmt.Sprintf("the work has reached max-cost = %v; raise it, or ask for less", time.Duration(limit))
			return &fault.Error{Kind: ErrSpent, Reason: reason}
		}
	}
	return nil
}

// Spent returns the count. Once that has passed the cap it returns the cap, since by how much it is
// passed depends on where other goroutines were at that moment.
func (a *Account) Spent() time.Duration {
	if a == nil {
		return 0
	}
	return time.Duration(min(a.spent.Load(), a.limit.Load()))
}

// left returns how much more can be charged without passing a cap.
func (a *Account) left() int64 {
	left := int64(unlimited)
	for call := a; call != nil; call = call.parent {
		left = min(left, call.limit.Load()-call.spent.Load())
	}
	return left
}

// Verdict returns the error with which a call ends, given that of its work and whether it has a usable value.
// Work that was stopped may have left out a check, so it never passes for a success.
func (a *Account) Verdict(err error, hasValue bool) error {
	stopped := a.Err()
	switch {
	case stopped == nil:
		return err
	case errors.Is(stopped, ErrSpent) && hasValue:
		return fault.Tolerance("the tolerance is not assured, since %v", stopped)
	}
	return stopped
}
