package crosscheck

import (
	"math/rand/v2"
	"sync"

	"github.com/corridor/corridor/internal/testkit/reference"
)

// Case is one problem, stated for the product and for the reference.
type Case struct {
	Seed uint64
	// Features names the entries of the table from which the problem was drawn.
	Features []string
	// JSON is the text of a problem file, on one line.
	JSON      string
	Reference reference.Problem
}

// pair is two different features, in the order of the table.
type pair [2]string

// allPairs lists every pair of features.
func allPairs() []pair {
	var pairs []pair
	for i, a := range table {
		for _, b := range table[i+1:] {
			pairs = append(pairs, pair{a.name, b.name})
		}
	}
	return pairs
}

// stream separates the random numbers of this package from those of other users of the same seed.
const stream = 0x636f727269646f72

// cycle lists the pairs that the seeds force in turn. It is shuffled, so that a short run of seeds is varied.
var cycle = sync.OnceValue(func() []pair {
	random := rand.New(rand.NewPCG(0, stream))
	var pairs []pair
	for _, p := range allPairs() {
		if complete(random, p[:], unsolvable) != nil {
			pairs = append(pairs, p)
		}
	}
	random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	return pairs
})

// Pairs returns the number of pairs of features that are drawn. Any run of so many seeds holds them all.
func Pairs() int {
	return len(cycle())
}

const (
	// americanChance is the chance that American exercise is added to a pair that allows it.
	americanChance = 0.55
	// mostExtras is the largest number of other features that are added at random.
	mostExtras = 2
)

// Generate returns the problem of a seed. It has the pair of features whose turn it is, often American exercise,
// up to two more features at random, and whatever those need, such as a model and a boundary.
// A change to the table of features changes the problems of all seeds.
func Generate(seed uint64) Case {
	random := rand.New(rand.NewPCG(seed, stream))
	forced := cycle()[seed%uint64(Pairs())]
	var extras []string
	if random.Float64() < americanChance {
		extras = append(extras, american)
	}
	for range random.IntN(mostExtras + 1) {
		extras = append(extras, table[random.IntN(len(table))].name)
	}
	names := forced[:]
	features := complete(random, names, unsolvable)
	for _, extra := range extras {
		larger := complete(random, append(names, extra), unsolvable)
		if larger != nil {
			names = append(names, extra)
			features = larger
		}
	}
	d := newDraft(random, features)
	return Case{Seed: seed, Features: features.names(), JSON: d.json(), Reference: d.problem}
}
