package crosscheck

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

// oneCycle holds the cases of the first seeds, which force each pair once.
var oneCycle = sync.OnceValue(func() []Case {
	var cases []Case
	for seed := range uint64(Pairs()) {
		cases = append(cases, Generate(seed))
	}
	return cases
})

var compileCycle = sync.OnceValues(func() ([]corridor.Problem, error) {
	var problems []corridor.Problem
	for _, c := range oneCycle() {
		p, err := c.Problem()
		if err != nil {
			return nil, fmt.Errorf("%w: %s", err, c.JSON)
		}
		problems = append(problems, p)
	}
	return problems, nil
})

// compiledCycle returns those cases as the product reads them. Each must be valid.
func compiledCycle(t *testing.T) []corridor.Problem {
	problems, err := compileCycle()
	if err != nil {
		t.Fatal(err)
	}
	return problems
}

// probes is the number of problems with a pair that auto must refuse for the pair to count as refused.
const probes = 6

// acceptedExample returns a problem with the pair that auto accepts, whatever the table says that it refuses.
func acceptedExample(features pair) (text string, found bool) {
	random := rand.New(rand.NewPCG(1, stream))
	for range probes {
		// The other features are ones that the product takes with the pair, if there are such.
		selected := complete(random, features[:], func(a, b feature) bool {
			forced := slices.Contains(features[:], a.name) && slices.Contains(features[:], b.name)
			return alternatives(a, b) || unsolvable(a, b) && !forced
		})
		if selected == nil {
			selected = complete(random, features[:], alternatives)
		}
		if selected == nil {
			return "", false
		}
		c := Case{JSON: newDraft(random, selected).json()}
		p, err := c.Problem()
		if err == nil && corridor.Check(p, schemes.Auto{}, corridor.Options{}) == nil {
			return c.JSON, true
		}
	}
	return "", false
}

// TestEveryAcceptedPairIsDrawn lists each pair of features under -v, and fails if auto accepts one that no seed draws.
func TestEveryAcceptedPairIsDrawn(t *testing.T) {
	drawn := map[pair]int{}
	for _, c := range oneCycle() {
		for i, a := range c.Features {
			for _, b := range c.Features[i+1:] {
				drawn[pair{a, b}]++
			}
		}
	}
	for _, features := range allPairs() {
		if drawn[features] > 0 {
			t.Logf("%v: drawn %d times", features, drawn[features])
			continue
		}
		example, accepted := acceptedExample(features)
		if accepted {
			t.Errorf("auto accepts %v, which is never drawn; take the refusal out of table.go: %s", features, example)
		} else {
			t.Logf("%v: refused, or cannot be stated", features)
		}
	}
}

// TestEveryDrawnPairIsAccepted keeps the refusals of the table complete, so that no seed is spent in vain.
func TestEveryDrawnPairIsAccepted(t *testing.T) {
	if testing.Short() {
		t.Skip("it asks auto about every pair")
	}
	for _, features := range cycle() {
		_, accepted := acceptedExample(features)
		if !accepted {
			t.Errorf("auto refuses %v; if it should, say so in table.go", features)
		}
	}
}

// twoFactorModels are outside the scope of the reference solver.
var twoFactorModels = []string{"heston", "gbm-vasicek"}

func TestEveryModelIsDrawn(t *testing.T) {
	drawn := map[string]bool{}
	for _, p := range compiledCycle(t) {
		drawn[p.Model.Name()] = true
	}
	for _, model := range process.Models() {
		if !drawn[model.Name()] && !slices.Contains(twoFactorModels, model.Name()) {
			t.Errorf("no entry of table.go draws the model %s", model.Name())
		}
	}
}

func TestEveryFieldOfAProblemIsDrawn(t *testing.T) {
	problems := compiledCycle(t)
	for field := range reflect.TypeFor[corridor.Problem]().Fields() {
		isSet := func(p corridor.Problem) bool { return !reflect.ValueOf(p).FieldByIndex(field.Index).IsZero() }
		isLabel := field.Name == "Title"
		if field.IsExported() && !isLabel && !slices.ContainsFunc(problems, isSet) {
			t.Errorf("no entry of table.go sets the field %s of corridor.Problem", field.Name)
		}
	}
}

// The features of package kernel that no drawn problem reports.
const (
	// outOfScope belong to models with two factors, or to models of the user's own.
	outOfScope = kernel.ShortRate | kernel.StochasticVariance | kernel.SecondFactor | kernel.PartialModel
	// ofEquationsOnly describe the equation that a problem becomes. Problem.Features never reports them.
	ofEquationsOnly = kernel.RoughDrift | kernel.RoughPotential | kernel.SingularEdge | kernel.SingularStart |
		kernel.StateRebates | kernel.RoughFlux | kernel.ManyStarts | kernel.RoughRunning | kernel.PointMasses |
		kernel.PinnedClaim | kernel.JumpWalls
)

// TestEveryKernelFeatureIsDrawn knows a feature by its having a description of its own.
// A new one must be drawn, or be added to one of the two lists above.
func TestEveryKernelFeatureIsDrawn(t *testing.T) {
	var drawn kernel.Feature
	for _, p := range compiledCycle(t) {
		drawn |= p.Features()
	}
	if drawn.Has(outOfScope | ofEquationsOnly) {
		t.Errorf("listed as never reported, but drawn: %v", drawn&(outOfScope|ofEquationsOnly))
	}
	const lastBit = 63
	unknown := kernel.Feature(1 << lastBit).String()
	for bit := range lastBit {
		f := kernel.Feature(1) << bit
		if f.String() != unknown && !f.Has(drawn|outOfScope|ofEquationsOnly) {
			t.Errorf("no entry of table.go draws %v", f)
		}
	}
}

func TestAThirdOfTheProblemsAreAmerican(t *testing.T) {
	count := 0
	for _, c := range oneCycle() {
		if c.Reference.American {
			count++
		}
	}
	if 3*count < Pairs() {
		t.Errorf("%d of %d problems are American, which is less than a third", count, Pairs())
	}
}
