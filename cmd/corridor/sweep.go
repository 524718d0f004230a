package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/study"
)

type sweepFlags struct {
	problem problemFlags
	method  methodFlags
	folder  folderFlags
	config  study.SweepConfig

	from, to float64
	points   int
	table    string
}

func sweepCommand() *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep FILE --vary KEY --from A --to B",
		Short: "Plot the value, the Greeks or each scheme's error against a key or parameter",
		Long: `Plot the value, the Greeks or each scheme's error against a key or parameter, on all cores.
A point that fails is a gap. With --xlog, the points are evenly spaced on that axis.
Ctrl-C saves the points that have finished.`,
		Example: "  corridor sweep down-out-call --vary start --from 96 --to 120 --greeks\n" +
			"  corridor sweep down-out-call --vary lower --from 85 --to 98 --points 200 --n 200 --error --scheme binomial --scheme fdm",
		Args: takes(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.problem.register(cmd)
	f.method.registerEffort(cmd)
	f.folder.register(cmd, "out")
	flags := cmd.Flags()
	flags.StringVar(&f.config.Key, "vary", "", "the `key` or parameter; for monitoring, the number of dates")
	flags.Float64Var(&f.from, "from", 0, "its first value")
	flags.Float64Var(&f.to, "to", 0, "its last value")
	flags.IntVar(&f.points, "points", 41, "the number of values")
	flags.StringArrayVar(&f.config.Named, "scheme", nil, "a scheme with optional settings (repeatable; default: auto or, with --error, every kernel)")
	flags.BoolVar(&f.config.Greeks, "greeks", false, "add delta, gamma, vega, rho and theta")
	flags.BoolVar(&f.config.Error, "error", false, "measure and draw the errors, from a tight solve at each point")
	flags.IntVar(&f.config.Workers, "jobs", 0, "the number of solves at a time (default: one for each core)")
	flags.StringVar(&f.table, "table", "text", "print the table as text or csv")
	completeSchemes(cmd)
	enforce(cmd, needs("vary", "from", "to"))
	return cmd
}

func (f *sweepFlags) run(cmd *cobra.Command, path string) (err error) {
	spec, specErr := f.problem.spec(cmd, path)
	f.config.Options, err = f.method.options(cmd.Flags().Changed)
	if err = cmp.Or(specErr, err, f.folder.resolve(cmd), new(study.Sweep).Write(io.Discard, study.Format(f.table)), f.setValues()); err != nil {
		return err
	}
	family, err := f.family(spec)
	if err = cmp.Or(err, f.folder.check(plots.Sweep(new(study.Sweep)), "sweep", "sweep.csv")); err != nil {
		return err
	}
	f.config.OnlyStart = strings.EqualFold(strings.TrimSpace(f.config.Key), "start")
	defer f.folder.finishOnInterrupt(cmd)()
	var stop func()
	f.config.Progress, stop = progress(cmd, "points")
	s, failure := study.RunSweep(cmd.Context(), family, f.config)
	if stop(); s == nil {
		return failure
	}
	s.Title = cmp.Or(s.Title, spec.ID())
	defer f.folder.summarise(cmd)
	f.folder.warnings = append(f.readingWarnings(spec), sweepWarnings(s)...)
	err = cmp.Or(f.folder.saveData("sweep.csv", func(w io.Writer) error { return s.Write(w, study.CSV) }), s.Write(cmd.OutOrStdout(), study.Format(f.table)))
	if err != nil {
		return err
	}
	return cmp.Or(f.folder.savePicture("sweep", plots.Sweep(s), f.folder.look), failure)
}

func (f *sweepFlags) setValues() error {
	logarithmic := f.folder.look.X.Log
	switch {
	case f.points < 2 || f.points > study.MaxPoints:
		return fault.Invalid("--points", "is %d; it must be between 2 and %d", f.points, study.MaxPoints)
	case !fault.Finite(f.to-f.from) || f.from == f.to:
		return fault.Invalid("--from", "and --to must be finite, and differ")
	case logarithmic && min(f.from, f.to) <= 0:
		return fault.Invalid("--from", "and --to must be positive with --xlog")
	}
	at := study.Evenly(f.from, f.to, f.points)
	for i := 1; i < len(at)-1; i++ {
		if logarithmic {
			at[i] = f.from * math.Pow(f.to/f.from, float64(i)/float64(len(at)-1))
		}
		// Rounding leaves 0.3 as that, where the arithmetic gives 0.30000000000000004.
		decimals := 12 - int(math.Floor(math.Log10(math.Abs(at[i]-at[i-1]))))
		if decimals >= 0 && decimals < 300 {
			at[i], _ = strconv.ParseFloat(strconv.FormatFloat(at[i], 'f', decimals, 64), 64)
		}
	}
	f.config.At = at
	return nil
}

// family also takes the number of dates, which it rounds.
func (f *sweepFlags) family(spec problemfile.Spec) (corridor.Family, error) {
	if f.config.Key != "monitoring" {
		family, _, err := spec.Family(f.config.Key)
		return family, err
	}
	for i, count := range f.config.At {
		f.config.At[i] = math.Round(count)
	}
	f.config.At = slices.Compact(f.config.At)
	return func(count float64) (corridor.Problem, error) {
		changed, err := spec.With("monitoring", strconv.FormatFloat(count, 'f', 0, 64))
		if err != nil {
			return corridor.Problem{}, err
		}
		return changed.Problem()
	}, nil
}

// readingWarnings returns those of the problem as it is written, with the key set if it is no parameter.
func (f *sweepFlags) readingWarnings(spec problemfile.Spec) []string {
	if changed, err := spec.With(f.config.Key, fmt.Sprint(f.config.At[len(f.config.At)/2])); err == nil {
		spec = changed
	}
	p, warnings, _ := spec.Compile()
	return append(warnings, idleSettings(p, f.config.Named)...)
}

// sweepWarnings gives, for each scheme, the first failure and the first warning with their counts.
func sweepWarnings(s *study.Sweep) (warnings []string) {
	for _, curve := range s.Curves {
		for _, failed := range []bool{true, false} {
			var count int
			var first string
			for _, p := range slices.Backward(curve.Samples) {
				if failed && p.Err != nil {
					count, first = count+1, fmt.Sprintf("failed, as at %s = %g: %v", s.Key, p.At, p.Err)
				} else if !failed && len(p.Warnings) > 0 {
					count, first = count+1, fmt.Sprintf("have warnings, as at %s = %g: %s", s.Key, p.At, p.Warnings[0])
				}
			}
			if count > 0 {
				warnings = append(warnings, fmt.Sprintf("%s: %d of %d points %s", curve.Scheme, count, len(curve.Samples), first))
			}
		}
	}
	return warnings
}
