// Sequential designs a one-sided test with five looks that spends 2.5% in the manner
// of O'Brien and Fleming, then finds the effect at which it has 90% power.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

func main() {
	ctx, options := context.Background(), corridor.Options{Tol: 1e-8}
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Dates: corridor.EvenDates(5, 1)}

	var spent []float64
	for _, t := range p.Dates {
		spent = append(spent, fit.OBrienFleming(0.025, t))
	}
	levels, err := fit.Spend(ctx, p, fit.Upper, spent, schemes.Auto{}, options)
	if err != nil {
		log.Fatal(err)
	}
	for i, level := range levels {
		fmt.Printf("look %d: reject if z > %.3f\n", i+1, level/math.Sqrt(p.Dates[i]))
	}

	if p.Upper, err = boundary.PerDate(p.Dates, levels); err != nil {
		log.Fatal(err)
	}
	withEffect := func(drift float64) (corridor.Problem, error) {
		q := p
		q.Model = process.Brownian{Drift: fn.Const(drift)}
		return q, nil
	}
	// The value is the chance of never rejecting.
	found, err := fit.Find(ctx, withEffect, fit.Search{Target: 0.1, From: 0, To: 6}, schemes.Auto{}, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("90%% power at a drift of %.3f\n", found[0].Parameter)
}
