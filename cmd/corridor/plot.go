package main

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/atomicfile"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/idle"
	"github.com/corridor/corridor/internal/timescale"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/plots"
	"github.com/corridor/corridor/schemes"
)

type plotFlags struct {
	problem   problemFlags
	method    methodFlags
	look      lookFlags
	out, data string
	height    float64
	seed      uint64
}

func plotCommand() *cobra.Command {
	var f plotFlags
	cmd := &cobra.Command{
		Use:   "plot surface|exit|density|exercise|grid|paths [FILE]",
		Short: "Draw a solution, its exit laws, its exercise boundary, its grid or conditioned paths",
		Long: `Draw one of:
  surface   the value v(t, x) or, with a second factor, the value over both
  exit      the survival curve, the exit time on each side and the killed density
  density   the killed density at all times
  exercise  where the holder stops early, with the barriers
  grid      the nodes of a scheme (by default markovchain, at n = 16)
  paths     Brownian house-moving or, with FILE, paths of the problem that survive`,
		Example:   "  corridor plot exit collapsing-bounds --out exit.pdf --csv exit.csv",
		Args:      takes(1, 2),
		ValidArgs: []string{"surface", "exit", "density", "exercise", "grid", "paths"},
		RunE: func(cmd *cobra.Command, args []string) error {
			kind := args[0]
			if !slices.Contains(cmd.ValidArgs, kind) || len(args) == 1 && kind != "paths" {
				return fault.Invalid("", "write `corridor plot KIND FILE`, where KIND is one of %s", strings.Join(cmd.ValidArgs, ", "))
			}
			f.out = cmp.Or(f.out, filepath.Join("out", kind+".png"))
			if err := plots.CheckFormat(formatOf(f.out)); err != nil {
				return err
			}
			if err := cmp.Or(f.look.resolve(cmd), f.checkFiles(cmd, args[1:])); err != nil {
				return err
			}
			if kind == "paths" {
				return f.paths(cmd, args[1:])
			}
			return f.solution(cmd, kind, args[1])
		},
	}
	f.problem.register(cmd)
	f.method.register(cmd)
	f.look.register(cmd)
	cmd.Flags().StringVar(&f.out, "out", "", "the picture: a .png, .svg, .pdf or .tex `file` (default out/KIND.png)")
	cmd.Flags().StringVar(&f.data, "csv", "", "also save the data in this `file`")
	cmd.Flags().Float64Var(&f.height, "height", 1.5, "for paths without FILE: where house-moving ends")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "for paths: the random seed")
	return cmd
}

func (f *plotFlags) checkFiles(cmd *cobra.Command, inputs []string) error {
	if cmd.Flags().Changed("dpi") && !strings.EqualFold(filepath.Ext(f.out), ".png") {
		warn(cmd, []string{idleDPI})
	}
	err := cmp.Or(refuseOverwrite(cmd, "--out", f.out, inputs...), atomicfile.Check(f.out))
	switch {
	case f.data == "" || f.data == "-":
		return err
	case samePath(f.data, f.out):
		return fault.Invalid("--csv", "is the picture's own file; write to another")
	}
	return cmp.Or(err, refuseOverwrite(cmd, "--csv", f.data, inputs...), atomicfile.Check(f.data))
}

// refuseFlags returns an error if one of the named flags was given.
func refuseFlags(cmd *cobra.Command, context string, names ...string) error {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			return fault.Invalid("--"+name, "means nothing for %s", context)
		}
	}
	return nil
}

func (f *plotFlags) paths(cmd *cobra.Command, file []string) (err error) {
	unused := []string{"scheme", "tol", "rtol", "n", "max-cost", "csv"}
	if err := refuseFlags(cmd, "paths, whose data `corridor sample` writes", unused...); err != nil {
		return err
	}
	var figure plots.Figure
	if len(file) == 0 {
		if err = refuseFlags(cmd, "paths without a FILE", "set"); err == nil {
			figure, err = plots.HouseMoving(f.height, f.seed)
		}
	} else {
		var p corridor.Problem
		if _, p, err = f.problem.problem(cmd, file[0]); err == nil {
			figure, err = plots.Paths(p, f.seed)
		}
		err = cmp.Or(refuseFlags(cmd, "paths with a FILE", "height"), err)
	}
	if err != nil {
		return err
	}
	return f.save(cmd, figure, table{})
}

func (f *plotFlags) solution(cmd *cobra.Command, kind, path string) error {
	if kind == "grid" && !cmd.Flags().Changed("scheme") {
		f.method.scheme = "markovchain"
	}
	scheme, options, methodErr := f.method.resolve(cmd)
	spec, p, err := f.problem.problem(cmd, path)
	if err = cmp.Or(err, methodErr, refuseFlags(cmd, kind, "height", "seed")); err != nil {
		return err
	}
	if kind == "grid" && p.Validate() == nil {
		p = timescale.Finite(p)
	}
	if kind == "grid" && options.N == 0 && !cmd.Flags().Changed("tol") && !options.Relative {
		options = corridor.Options{N: 16, MaxCost: options.MaxCost}
		if len(p.Dates) > 0 {
			options.N = 48
		}
	}
	switch second := p.Features().Has(kernel.StochasticVariance | kernel.ShortRate); {
	case second && kind == "surface":
		return spec.Locate(f.plane(cmd, p, scheme, options))
	case second && kind == "exit":
		return spec.Locate(f.chances(cmd, p, scheme, options))
	}
	options.Laws = kind == "exit" || kind == "density"
	options.Surface = kind == "surface" || kind == "grid"
	if kind == "exercise" && !p.Features().Has(kernel.American|kernel.ExerciseDates) {
		return spec.Locate(fault.Invalid("exercise", `gives no right before the horizon, so there is nothing to draw; set it to "american", a count or a list of dates`))
	}
	if kind == "grid" && !cmd.Flags().Changed("scheme") && corridor.Check(p, scheme, options) != nil {
		scheme = schemes.Auto{}
	}
	result, shortfall := corridor.Solve(cmd.Context(), p, scheme, options)
	if shortfall != nil && !errors.Is(shortfall, corridor.ErrTolerance) {
		return schemes.ExplainContext(cmd.Context(), spec.Locate(shortfall), p, scheme, options)
	}
	warn(cmd, append(idle.Settings(p, scheme), result.Warnings...))
	cost.Of(cmd.Context()).ReportStep(cost.Progress{What: "pictures drawn", Total: 1})
	switch kind {
	case "surface":
		err = f.save(cmd, plots.Surface(p, result.Surface), surfaceTable(result.Surface))
	case "grid":
		err = f.save(cmd, plots.Grid(p, result.Surface), gridTable(result.Surface))
	case "exercise":
		if len(result.Exercise) == 0 {
			warn(cmd, []string{"the holder never stops early, anywhere that paths go"})
		}
		err = f.save(cmd, plots.Exercise(p, result.Exercise), exerciseTable(result.Exercise))
	case "exit":
		err = f.save(cmd, plots.Exit(p, result.Laws), exitTable(result.Laws))
	default:
		err = f.save(cmd, plots.Density(p, result.Laws), densityTable(result.Laws))
	}
	return cmp.Or(err, shortfall)
}

func (f *plotFlags) save(cmd *cobra.Command, figure plots.Figure, data table) error {
	warnings, err := f.look.save(figure, f.out)
	if err != nil {
		return err
	}
	warn(cmd, warnings)
	noteWritten(cmd, f.out)
	if f.data == "" {
		return nil
	}
	return writeTo(cmd, f.data, data.write)
}
