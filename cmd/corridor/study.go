package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/study"
)

// reportFlags says how a study is shown and saved.
type reportFlags struct {
	folderFlags
	table, only string
	asJSON      bool
}

// studyPicture is one of the pictures of a study.
type studyPicture struct {
	name string
	draw func(*study.Study) plots.Figure
}

var studyPictures = []studyPicture{{"convergence", plots.Convergence}, {"work-precision", plots.WorkPrecision}, {"surface-error", plots.SurfaceErrors}}

func (f *reportFlags) register(cmd *cobra.Command, dir string) {
	f.folderFlags.register(cmd, dir)
	cmd.Flags().StringVar(&f.only, "figure", "", "draw only this `picture`: convergence, work-precision or surface-error")
	cmd.Flags().StringVar(&f.table, "table", "text", "print the table as text, csv, markdown or latex")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print JSON in place of the table")
	enforce(cmd, apart("table", "json"))
}

func (f *reportFlags) resolve(cmd *cobra.Command, surface bool) error {
	switch {
	case f.only != "" && f.first().name != f.only:
		return fault.Invalid("--figure", "is %q; it must be convergence, work-precision or surface-error", f.only)
	case f.only == "surface-error" && !surface:
		return fault.Invalid("--figure", "is surface-error, which needs a study with --surface")
	}
	return cmp.Or(new(study.Study).Write(io.Discard, study.Format(f.table)), f.folderFlags.resolve(cmd))
}

// first is the picture that the flags for axes and panels speak of.
func (f *reportFlags) first() studyPicture {
	return studyPictures[max(0, slices.IndexFunc(studyPictures, func(p studyPicture) bool { return p.name == f.only }))]
}

func hasSurface(s *study.Study) bool {
	return slices.ContainsFunc(s.Series, func(series study.Series) bool {
		return slices.ContainsFunc(series.Points, func(p study.Point) bool { return p.MaxError > 0 })
	})
}

// report saves the given data files, prints the study, and draws it.
func (f *reportFlags) report(cmd *cobra.Command, s *study.Study, data ...study.Format) error {
	defer f.summarise(cmd)
	var err error
	for _, format := range data {
		err = cmp.Or(err, f.saveData("study."+string(format), func(w io.Writer) error { return s.Write(w, format) }))
	}
	format := study.Format(f.table)
	if f.asJSON {
		format = study.JSON
	}
	err = cmp.Or(err, s.Write(cmd.OutOrStdout(), format))
	for _, picture := range studyPictures {
		look := f.look
		switch {
		case err != nil:
			return err
		case picture.name == f.first().name:
		case f.only != "" || picture.name == "surface-error" && !hasSurface(s):
			continue
		case picture.name == "work-precision":
			look.X, look.panel = plots.Axis{}, 0
		default:
			look.Y, look.panel = plots.Axis{}, 0
		}
		err = f.savePicture(picture.name, picture.draw(s), look)
	}
	return err
}

func studyCommand() *cobra.Command {
	var problem problemFlags
	var report reportFlags
	var config study.Config
	var resolutions []string
	var reference string
	var maxCost costFlag
	cmd := &cobra.Command{
		Use:   "study FILE",
		Short: "Measure and plot how schemes converge",
		Long:  "Measure and plot how schemes converge. Ctrl-C saves the runs that have finished.",
		Example: "  corridor study daniels --scheme markovchain --scheme fdm --n 16..512\n" +
			"  corridor study down-out-call --scheme fdm --quantity gamma --size one-column --pictures pdf",
		Args: takes(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			spec, p, err := problem.problem(cmd, args[0])
			var nErr, costErr error
			config.MaxCost, costErr = maxCost.limit(cmd.Flags().Changed)
			config.N, nErr = parseResolutions(resolutions)
			err = cmp.Or(err, nErr, costErr, parseReference(reference, &config), report.resolve(cmd, config.Surface))
			if err != nil {
				return err
			}
			if err := refuseOverwrite(cmd, "--out", filepath.Join(report.dir, "study.json"), args[0]); err != nil {
				return err
			}
			if err := report.check(report.first().draw(new(study.Study)), report.first().name, "study.json", "study.csv"); err != nil {
				return err
			}
			defer report.finishOnInterrupt(cmd)()
			var stop func()
			config.Progress, stop = progress(cmd, "runs")
			s, failure := study.Run(cmd.Context(), p, config)
			if stop(); s == nil {
				return spec.Locate(failure)
			}
			if s.Problem, err = spec.MarshalJSON(); err != nil {
				return err
			}
			s.Title, report.warnings = cmp.Or(s.Title, spec.ID()), idleSettings(p, config.Named)
			if cmd.Flags().Changed("replicates") && !slices.ContainsFunc(s.Series, func(series study.Series) bool { return series.Replicates > 0 }) {
				report.warnings = append(report.warnings, "--replicates has no effect, since no scheme is random")
			}
			return cmp.Or(report.report(cmd, s, study.JSON, study.CSV), failure)
		},
	}
	problem.register(cmd)
	report.register(cmd, "out")
	cmd.Flags().StringArrayVar(&config.Named, "scheme", nil, "a scheme with optional settings (repeatable; default: every kernel that takes the problem)")
	cmd.Flags().StringSliceVar(&resolutions, "n", nil, "the resolutions: a list, 8..512 to double, or 20..400:5 to add 5 (default: a range that suits each scheme)")
	cmd.Flags().StringVar((*string)(&config.Quantity), "quantity", "value", "what to measure: value, delta, gamma, vega, rho or theta")
	cmd.Flags().StringVar(&reference, "reference", "", "the true `value`, or none for successive differences (default: a tight solve)")
	cmd.Flags().BoolVar(&config.Surface, "surface", false, "add the maximum and RMS errors over the whole surface")
	cmd.Flags().IntVar(&config.Replicates, "replicates", 32, "the number of seeds for each run of montecarlo")
	maxCost.register(cmd)
	completeSchemes(cmd)
	return cmd
}

func parseReference(text string, config *study.Config) error {
	if config.Differences = text == "none"; text == "" || config.Differences {
		return nil
	}
	value, err := strconv.ParseComplex(text, 128)
	if config.Reference = &value; err != nil {
		return fault.Invalid("--reference", "is %q; give a number such as 0.52 or 0.8+0.37i, or none", text)
	}
	return nil
}

var rangePattern = regexp.MustCompile(`^\+?(\d+)(?:\.\.(\d+)(?::(\d+))?)?$`)

func parseResolutions(items []string) (ns []int, err error) {
	for _, item := range items {
		parts := rangePattern.FindStringSubmatch(strings.ReplaceAll(item, " ", ""))
		if parts == nil {
			return nil, fault.Invalid("--n", "has %q; write whole numbers, 8..512 to double, or 20..400:5 to add 5", item)
		}
		// A number that overflows comes back as the largest there is.
		first, _ := strconv.Atoi(parts[1])
		last, _ := strconv.Atoi(cmp.Or(parts[2], parts[1]))
		step, _ := strconv.Atoi(parts[3])
		switch {
		case first < 1 || last > corridor.MaxN:
			return nil, fault.Invalid("--n", "has %q; resolutions lie between 1 and %d", item, corridor.MaxN)
		case last < first || parts[3] != "" && step == 0:
			return nil, fault.Invalid("--n", "has %q; a range must rise, by a step of at least 1", item)
		}
		for n := first; n <= last; n += min(cmp.Or(step, n), last) {
			if ns = append(ns, n); len(ns) > study.MaxPoints {
				return nil, fault.Invalid("--n", "has more than %d resolutions; take a longer step", study.MaxPoints)
			}
		}
	}
	return ns, nil
}

func redrawCommand() *cobra.Command {
	var report reportFlags
	cmd := &cobra.Command{
		Use:     "redraw STUDY.json",
		Short:   "Print and draw a saved study again, without solving",
		Long:    "Print and draw a saved study again, without solving. The pictures go beside it unless --out is given.",
		Example: "  corridor redraw out/study.json --pictures pdf --size one-column --font serif --table latex",
		Args:    takes(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return fault.Unreadable(args[0], err)
			}
			defer file.Close()
			s, err := study.Read(file)
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if err := report.resolve(cmd, hasSurface(s)); err != nil {
				return err
			}
			report.dir = cmp.Or(report.dir, filepath.Dir(args[0]))
			return report.report(cmd, s)
		},
	}
	report.register(cmd, "")
	return cmd
}
