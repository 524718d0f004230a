package freeboundary

import (
	"math"
	"math/rand/v2"
	"testing"
)

// randomSystem has a monotone matrix, and an obstacle with several humps.
func randomSystem(r *rand.Rand, nodes int) *complementarity {
	c := new(complementarity)
	c.reset(nodes)
	waves, coupling := 1+6*r.Float64(), math.Pow(10, 2*r.Float64())
	for j := range nodes {
		c.below[j] = coupling * r.Float64() * float64(min(j, 1))
		c.above[j] = coupling * r.Float64() * float64(min(nodes-1-j, 1))
		c.diagonal[j] = 1 + c.below[j] + c.above[j]
		c.right[j] = r.Float64() - 0.5
		c.obstacle[j] = math.Sin(2 * math.Pi * waves * float64(j) / float64(nodes))
		c.stops[j] = r.IntN(2) == 0
	}
	c.hold(r.IntN(nodes), 0.3)
	return c
}

// relax is projected Gauss-Seidel, which is slow but cannot go wrong.
func relax(c *complementarity) []float64 {
	v := make([]float64, len(c.right))
	for change := 1.0; change > 1e-15; {
		change = 0
		for j := range v {
			next := max(v[j]+c.residual(v, j)/c.diagonal[j], c.obstacle[j])
			change = max(change, math.Abs(next-v[j]))
			v[j] = next
		}
	}
	return v
}

func TestPolicyIterationAgreesWithRelaxationFromAnyGuess(t *testing.T) {
	r := rand.New(rand.NewPCG(19, 60))
	for trial := range 100 {
		c := randomSystem(r, 3+r.IntN(60))
		got := make([]float64, len(c.right))
		if err := c.solve(got); err != nil {
			t.Fatal(trial, err)
		}
		for j, want := range relax(c) {
			if !(math.Abs(got[j]-want) < 1e-11) {
				t.Fatalf("trial %d, node %d: got %.15g, want %.15g", trial, j, got[j], want)
			}
		}
	}
}

func TestBDFIsExactOnAParabola(t *testing.T) {
	parabola := func(tau float64) float64 { return 3 + 2*tau - 5*tau*tau }
	const step, stepBefore = 0.3, 0.1
	got := newBDF(step, stepBefore).rate(parabola(1), parabola(1-step), parabola(1-step-stepBefore))
	if want := 2.0 - 10; math.Abs(got-want) > 1e-12 {
		t.Errorf("the slope is %g, want %g", got, want)
	}
}
