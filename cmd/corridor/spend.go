package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/suggest"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/study"
)

type spendFlags struct {
	problem problemFlags
	method  methodFlags
	folder  folderFlags
	alpha   float64
	rule    string
	sides   int
	asJSON  bool
}

// look is one date of a sequential test. An absent level is null.
type look struct {
	Look   int          `json:"look"`
	T      float64      `json:"t"`
	Lower  study.Number `json:"lower"`
	Upper  study.Number `json:"upper"`
	Z      study.Number `json:"z"`
	Spent  float64      `json:"spent"`
	zLower float64
}

func spendCommand() *cobra.Command {
	var f spendFlags
	cmd := &cobra.Command{
		Use:   "spend FILE --alpha A --rule RULE",
		Short: "Find the boundaries of a sequential test from a spending function",
		Long: `Find the upper level on each monitoring date at which the chance of having crossed is what
the rule has spent by then. z is that level in standard deviations from the start.
With one side, the problem's lower boundary stays as a binding stop; with two, it mirrors the upper.
A rule may be a formula in alpha and t, the share of the horizon, that ends at alpha or at 1.`,
		Example: "  corridor spend sequential-test --set monitoring=5 --alpha 0.05 --sides 2 --rule obrien-fleming",
		Args:    takes(1, 1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.problem.register(cmd)
	f.method.register(cmd)
	f.folder.register(cmd, "out")
	cmd.Flags().Float64Var(&f.alpha, "alpha", 0, "the chance of ever crossing, over all sides")
	cmd.Flags().StringVar(&f.rule, "rule", "", "obrien-fleming, pocock, or a formula such as alpha*t^2")
	cmd.Flags().IntVar(&f.sides, "sides", 1, "1 or 2")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print JSON")
	enforce(cmd, needs("alpha", "rule"))
	return cmd
}

func (f *spendFlags) run(cmd *cobra.Command, path string) error {
	scheme, options, methodErr := f.method.resolve(cmd)
	spec, p, specErr := f.problem.problem(cmd, path)
	spent, ruleErr := f.spending()
	if err := cmp.Or(specErr, methodErr, ruleErr, f.folder.resolve(cmd), f.folder.check(plots.Figure{plots.Chart{}}, "spend", "spend.csv")); err != nil {
		return err
	}
	if len(p.Dates) == 0 && p.Every == 0 {
		return spec.Locate(fault.Invalid("monitoring", "is continuous; give the looks, as in monitoring = 5"))
	}
	cumulative := make([]float64, len(p.Dates))
	for i, t := range p.Dates {
		if cumulative[i] = spent(t / p.Horizon); !(cumulative[i] >= cumulative[max(i-1, 0)] && cumulative[i] >= 0) {
			return fault.Invalid("--rule", "gives %g at look %d; what is spent must never fall, nor be negative", cumulative[i], i+1)
		}
		if cumulative[i] < 1e-280 {
			cumulative[i] = 0 // the look cannot stop the test, to any precision
		}
	}
	levels, err := fit.Spend(cmd.Context(), p, map[int]fit.Side{1: fit.Upper, 2: fit.Symmetric}[f.sides], cumulative, scheme, options)
	if err != nil {
		return schemes.ExplainContext(cmd.Context(), spec.Locate(err), p, scheme, options)
	}
	looks, err := f.looks(p, levels, cumulative)
	if err == nil {
		err = cmp.Or(f.print(cmd.OutOrStdout(), looks), f.folder.saveData("spend.csv", lookTable(looks).write),
			f.folder.savePicture("spend", f.figure(p, looks, spent), f.folder.look))
	}
	f.folder.summarise(cmd)
	return err
}

// spending returns what all sides have spent by a share of the horizon.
func (f *spendFlags) spending() (func(share float64) float64, error) {
	if !(f.alpha > 0 && f.alpha < 1) {
		return nil, fault.Invalid("--alpha", "is %g; it must lie between 0 and 1, such as 0.025", f.alpha)
	}
	if f.sides != 1 && f.sides != 2 {
		return nil, fault.Invalid("--sides", "is %d; it must be 1 or 2", f.sides)
	}
	sides := float64(f.sides)
	switch suggest.Synonym(f.rule, "obrien-fleming: obrienfleming obf of asof\npocock: pocock asp") {
	case "obrien-fleming":
		return func(share float64) float64 { return sides * fit.OBrienFleming(f.alpha/sides, share) }, nil
	case "pocock":
		return func(share float64) float64 { return fit.Pocock(f.alpha, share) }, nil
	}
	rule, err := formula.Compile(f.rule, formula.Scope{Time: "t", Params: map[string]float64{"alpha": f.alpha}, Used: map[string]bool{}})
	if err != nil {
		return nil, fault.Invalid("--rule", "is neither obrien-fleming nor pocock, and as a formula: %v", err)
	}
	end := rule.At(1, 0)
	if !(math.Abs(end-f.alpha) < 1e-6*f.alpha || math.Abs(end-1) < 1e-6) {
		return nil, fault.Invalid("--rule", "is %g at t = 1; it must end at alpha, or at 1 as a share of alpha", end)
	}
	return func(share float64) float64 { return f.alpha * rule.At(share, 0) / end }, nil
}

func (f *spendFlags) looks(p corridor.Problem, levels, cumulative []float64) (looks []look, err error) {
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	for i := 0; i < len(levels) && err == nil; i++ {
		t := p.Dates[i]
		lower, _ := p.Boundaries(t)
		if f.sides == 2 {
			lower = 2*p.Start - levels[i]
		}
		score := func(x float64) float64 { return unit.ToUnit(t, x) / math.Sqrt(unit.Clock(t)) }
		looks = append(looks, look{i + 1, t, study.Number(lower), study.Number(levels[i]), study.Number(score(levels[i])), cumulative[i], score(lower)})
	}
	return looks, err
}

func (f *spendFlags) print(w io.Writer, looks []look) error {
	if f.asJSON {
		return json.NewEncoder(w).Encode(struct {
			Alpha float64 `json:"alpha"`
			Rule  string  `json:"rule"`
			Sides int     `json:"sides"`
			Looks []look  `json:"looks"`
		}{f.alpha, f.rule, f.sides, looks})
	}
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, "look\tt\tlower\tupper\tz\tspent")
	for _, l := range looks {
		fmt.Fprintf(out, "%d\t%.6g\t%.8g\t%.8g\t%.8g\t%.6g\n", l.Look, l.T, float64(l.Lower), float64(l.Upper), float64(l.Z), l.Spent)
	}
	return out.Flush()
}

func lookTable(looks []look) table {
	return table{"look,t,lower,upper,z,spent", func(emit func(...float64)) error {
		for _, l := range looks {
			emit(float64(l.Look), l.T, float64(l.Lower), float64(l.Upper), float64(l.Z), l.Spent)
		}
		return nil
	}}
}

func (f *spendFlags) figure(p corridor.Problem, looks []look, spent func(float64) float64) plots.Figure {
	upper, lower := plots.Line{Label: "upper"}, plots.Line{Label: "lower"}
	rule, marks := plots.Line{Label: "the rule", Style: plots.Smooth}, plots.Line{Label: "at the looks", Style: plots.Hollow}
	for _, l := range looks {
		upper.X, upper.Y, lower.Y, marks.Y = append(upper.X, l.T), append(upper.Y, float64(l.Z)), append(lower.Y, l.zLower), append(marks.Y, l.Spent)
	}
	lower.X, marks.X = upper.X, upper.X
	for _, share := range study.Evenly(0, 1, 201) {
		rule.X, rule.Y = append(rule.X, share*p.Horizon), append(rule.Y, spent(share))
	}
	time := plots.Axis{Label: `\(t\)`}
	return plots.Figure{
		plots.Chart{Title: "Boundaries", X: time, Y: plots.Axis{Label: `\(z\)`}, Lines: []plots.Line{upper, lower}},
		plots.Chart{Title: "Spending", X: time, Y: plots.Axis{Label: "chance of having crossed"}, Lines: []plots.Line{rule, marks}},
	}
}
