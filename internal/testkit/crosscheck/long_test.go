package crosscheck

import (
	"flag"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/schemes"
)

var (
	problemsFlag = flag.Int("problems", 0, "the number of problems in the long run; with 0 it is skipped")
	firstFlag    = flag.Uint64("first", 0, "the first seed of the long run")
	tolFlag      = flag.Float64("tol", corridor.DefaultTol, "the tolerance that the product is given")
	schemeFlag   = flag.String("scheme", "auto", "the scheme of the product, as for corridor solve")
	featureFlag  = flag.String("feature", "", "features, with commas, that a problem must have; !name for one to lack")
	cacheFlag    = flag.String("cache", "", "a file that keeps the values of the reference between runs")
	limitFlag    = flag.Duration("limit", 30*time.Second, "the time after which a solve of the product is ended")
	slowFlag     = flag.Duration("slow", 5*time.Second, "the time above which a solve of the product is reported")
	allFlag      = flag.Bool("all", false, "print a line for every problem, also where the two agree")
)

// TestLongRun checks as many problems as the flags ask for, on all cores. It prints a line for each that is not
// simply agreed, and a summary.
func TestLongRun(t *testing.T) {
	if *problemsFlag == 0 {
		t.Skip("give -problems to run it")
	}
	scheme, err := schemes.Parse(*schemeFlag)
	if err != nil {
		t.Fatal(err)
	}
	checker := Checker{Scheme: scheme, Tol: *tolFlag, Timeout: *limitFlag}
	if *cacheFlag != "" {
		checker.Cache = openCache(t, *cacheFlag)
	}
	summary := Summary{Slow: *slowFlag}
	faults := 0
	for v := range checkAll(t, checker, chosenCases(t)) {
		summary.Add(v)
		if summary.IsSlow(v) {
			fmt.Println("slow", v)
		} else if v.Outcome != Agreed || *allFlag {
			fmt.Println(v)
		}
		if v.Outcome.IsFault() {
			faults++
		}
	}
	fmt.Printf("\n%v", &summary)
	if faults > 0 {
		t.Errorf("%d of %d problems show a fault", faults, *problemsFlag)
	}
}

// openCache opens a cache that is closed when the test ends.
func openCache(t *testing.T, path string) *Cache {
	cache, err := OpenCache(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		err := cache.Close()
		if err != nil {
			t.Error(err)
		}
	})
	return cache
}

// longestSearch is the number of seeds without a match after which a filter is taken to match nothing.
const longestSearch = 50_000

// chosenCases returns the problems that the flags ask for. Seeds that the filter rejects are passed over.
func chosenCases(t *testing.T) []Case {
	filter := strings.FieldsFunc(*featureFlag, func(c rune) bool { return c == ',' })
	for _, term := range filter {
		name := strings.TrimPrefix(term, "!")
		if !slices.ContainsFunc(table, func(f feature) bool { return f.name == name }) {
			t.Fatalf("-feature: table.go has no feature %q", name)
		}
	}
	var cases []Case
	lastMatch := *firstFlag
	for seed := *firstFlag; len(cases) < *problemsFlag; seed++ {
		c := Generate(seed)
		if matches(c, filter) {
			cases = append(cases, c)
			lastMatch = seed
		} else if seed-lastMatch > longestSearch {
			t.Fatalf("-feature: no problem matches %s", *featureFlag)
		}
	}
	return cases
}

func matches(c Case, filter []string) bool {
	for _, term := range filter {
		name, negated := strings.CutPrefix(term, "!")
		if slices.Contains(c.Features, name) == negated {
			return false
		}
	}
	return true
}

// checkAll checks the cases on all cores, and sends each verdict as soon as it is known.
func checkAll(t *testing.T, checker Checker, cases []Case) <-chan Verdict {
	waiting := make(chan Case, len(cases))
	for _, c := range cases {
		waiting <- c
	}
	close(waiting)
	verdicts := make(chan Verdict)
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for c := range waiting {
				verdicts <- checker.Check(t.Context(), c)
			}
		})
	}
	go func() {
		workers.Wait()
		close(verdicts)
	}()
	return verdicts
}
