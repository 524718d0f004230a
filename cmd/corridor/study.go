package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/internal/atomicfile"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/study"
)

// reportFlags says how a study is shown and saved.
type reportFlags struct {
	dir, table string
	pictures   []string
	asJSON     bool
}

func (f *reportFlags) register(cmd *cobra.Command, dir string) {
	cmd.Flags().StringVar(&f.dir, "out", dir, "the `directory` for the data and pictures")
	cmd.Flags().StringVar(&f.table, "table", "text", "print the table as text, csv, markdown or latex")
	cmd.Flags().StringSliceVar(&f.pictures, "pictures", []string{"png"}, "picture formats, of png, svg and pdf")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print JSON in place of the table")
	cmd.MarkFlagsMutuallyExclusive("table", "json")
}

func (f *reportFlags) validate() error {
	err := new(study.Study).Write(io.Discard, study.Format(f.table))
	for _, format := range f.pictures {
		err = cmp.Or(err, plots.CheckFormat(format))
	}
	return err
}

// report prints the study and saves the given data files and the pictures.
func (f *reportFlags) report(cmd *cobra.Command, s *study.Study, data ...study.Format) error {
	format := study.Format(f.table)
	if f.asJSON {
		format = study.JSON
	}
	if err := s.Write(cmd.OutOrStdout(), format); err != nil {
		return err
	}
	var written []string
	for _, format := range data {
		path := filepath.Join(f.dir, "study."+string(format))
		if err := atomicfile.Write(path, func(w io.Writer) error { return s.Write(w, format) }); err != nil {
			return err
		}
		written = append(written, path)
	}
	names, figures := []string{"convergence", "work-precision"}, []plots.Figure{plots.Convergence(s), plots.WorkPrecision(s)}
	if slices.ContainsFunc(s.Series, func(series study.Series) bool {
		return slices.ContainsFunc(series.Points, func(p study.Point) bool { return p.MaxError > 0 })
	}) {
		names, figures = append(names, "surface-error"), append(figures, plots.SurfaceErrors(s))
	}
	for _, format := range f.pictures {
		for i, figure := range figures {
			path := filepath.Join(f.dir, names[i]+"."+format)
			if err := figure.Save(path); err != nil {
				return err
			}
			written = append(written, path)
		}
	}
	noteWritten(cmd, written...)
	return nil
}

func studyCommand() *cobra.Command {
	var problem problemFlags
	var report reportFlags
	var config study.Config
	var names []string
	var reference string
	cmd := &cobra.Command{
		Use:     "study FILE",
		Short:   "Measure and plot how schemes converge",
		Example: "  corridor study daniels --scheme markovchain --scheme fdm --n 16,32,64,128",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			spec, p, err := problem.problem(cmd, args[0])
			if err = cmp.Or(err, report.validate()); err != nil {
				return err
			}
			for _, name := range names {
				scheme, err := schemes.Parse(name)
				if err != nil {
					return err
				}
				config.Schemes = append(config.Schemes, scheme)
			}
			if config.Differences = reference == "none"; reference != "" && !config.Differences {
				value, err := strconv.ParseComplex(reference, 128)
				if err != nil {
					return fault.Invalid("--reference", "is %q; give a number such as 0.52 or 0.8+0.37i, or none", reference)
				}
				config.Reference = &value
			}
			s, err := study.Run(cmd.Context(), p, config)
			if err != nil {
				return spec.Locate(err)
			}
			if s.Problem, err = spec.MarshalJSON(); err != nil {
				return err
			}
			s.Title = cmp.Or(s.Title, spec.ID())
			return report.report(cmd, s, study.JSON, study.CSV)
		},
	}
	problem.register(cmd)
	report.register(cmd, "out")
	cmd.Flags().StringArrayVar(&names, "scheme", nil, "a scheme with optional settings (repeatable; default: every kernel that takes the problem)")
	cmd.Flags().IntSliceVar(&config.N, "n", nil, "the resolutions (default: a range that suits each scheme)")
	cmd.Flags().StringVar(&reference, "reference", "", "the true `value`, or none for successive differences (default: a tight solve)")
	cmd.Flags().BoolVar(&config.Surface, "surface", false, "add the maximum and RMS errors over the whole surface")
	completeSchemes(cmd)
	return cmd
}

func redrawCommand() *cobra.Command {
	var report reportFlags
	cmd := &cobra.Command{
		Use:     "redraw STUDY.json",
		Short:   "Print and draw a saved study again, without solving",
		Long:    "Print and draw a saved study again, without solving. The pictures go beside it unless --out is given.",
		Example: "  corridor redraw out/study.json --pictures pdf --table latex",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return fault.Invalid("", "%v", err)
			}
			defer file.Close()
			s, err := study.Read(file)
			if err = cmp.Or(err, report.validate()); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			report.dir = cmp.Or(report.dir, filepath.Dir(args[0]))
			return report.report(cmd, s)
		},
	}
	report.register(cmd, "")
	return cmd
}
