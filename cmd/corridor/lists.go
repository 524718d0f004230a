package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/version"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

func schemesCommand() *cobra.Command {
	var problem problemFlags
	cmd := &cobra.Command{
		Use:   "schemes [FILE]",
		Short: "List the schemes, or which can take a problem and why the others cannot",
		Args:  takes(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			out := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			if len(args) == 0 {
				for _, info := range schemes.List() {
					fmt.Fprintf(out, "%s\t%s\t%s\n", info.Name, info.Summary, info.Settings)
				}
				return cmp.Or(refuseFlags(cmd, "schemes without a FILE", "set"), out.Flush())
			}
			spec, p, err := problem.problem(cmd, args[0])
			if err != nil {
				return err
			}
			for _, info := range schemes.List() {
				verdict, err := judge(p, info)
				if err != nil {
					return spec.Locate(err)
				}
				fmt.Fprintf(out, "%s\t%s\n", info.Name, verdict)
			}
			return out.Flush()
		},
	}
	problem.register(cmd)
	return cmd
}

func judge(p corridor.Problem, info schemes.Info) (string, error) {
	switch err := corridor.Check(p, info.Scheme(), corridor.Options{}); {
	case errors.Is(err, corridor.ErrUnsupported):
		return "no\t" + err.Error(), nil
	case err != nil:
		return "", err
	case info.Approximate:
		return "yes\tat a given n, with no error estimate", nil
	}
	if chooser, ok := info.Scheme().(corridor.Chooser); ok {
		if chosen, err := chooser.Choose(p, corridor.Options{Tol: corridor.DefaultTol}); err == nil {
			return "yes\ttries " + chosen.Name() + " first", nil
		}
	}
	return "yes\t" + info.Summary, nil
}

func examplesCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "examples [NAME]",
		Short:     "List the built-in problems, or print one to start from",
		Args:      takes(0, 1),
		ValidArgs: problemfile.Examples(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				text, err := problemfile.ExampleText(args[0])
				fmt.Fprint(cmd.OutOrStdout(), text)
				return err
			}
			out := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, name := range problemfile.Examples() {
				spec, err := problemfile.Example(name)
				p, compileErr := spec.Problem()
				if err = cmp.Or(err, compileErr); err != nil {
					return err
				}
				fmt.Fprintf(out, "%s\t%s\n", name, p.Title)
			}
			return out.Flush()
		},
	}
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the release",
		Args:  takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "corridor", version.String())
			return err
		},
	}
}

func modelsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "models",
		Short: "List the models, with their keys and defaults",
		Args:  takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			out := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, model := range process.Models() {
				fmt.Fprintln(out, model.Name())
				model.Edit(func(p process.Parameter) {
					fallback := fmt.Sprintf("default %g", p.Default)
					if p.Required {
						fallback = "required"
					}
					fmt.Fprintf(out, "  %s\t%s\t%s\t%s\n", p.Key, accepted(p), fallback, p.About)
				})
			}
			return out.Flush()
		},
	}
}

func accepted(p process.Parameter) string {
	switch {
	case p.ReadsX:
		return "formula in t and x"
	case p.Func != nil:
		return "formula in t"
	case p.Min == 0 && p.Max == 0:
		return "number"
	case math.IsInf(p.Max, 1):
		return fmt.Sprintf("number, at least %g", p.Min)
	}
	return fmt.Sprintf("number from %g to %g", p.Min, p.Max)
}
