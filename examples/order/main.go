// Order shows what the bridge correction is worth: order 2 in place of order 1/2.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/study"
)

func main() {
	p := corridor.Problem{Title: "The bridge correction", Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	s, err := study.Run(context.Background(), p, study.Config{
		Schemes: []corridor.Scheme{markovchain.Scheme{}, markovchain.Scheme{NoBridge: true}},
		N:       []int{16, 32, 64, 128, 256, 512},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, series := range s.Series {
		fmt.Printf("%% %s: order %.1f, within [%.3f, %.3f]\n", series.Scheme, series.Order, series.OrderLow, series.OrderHigh)
	}
	if err := s.Write(os.Stdout, study.LaTeX); err != nil {
		log.Fatal(err)
	}
	if err := plots.Convergence(s).Save("out/order.pdf"); err != nil {
		log.Fatal(err)
	}
}
