package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/atomicfile"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/idle"
	"github.com/corridor/corridor/problemfile"
	"github.com/corridor/corridor/schemes"
)

// problemFlags reads a problem and applies --set.
type problemFlags struct{ settings []string }

func (f *problemFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.settings, "set", nil, "change a key, as `key=value`; an empty value removes it (repeatable)")
}

func (f *problemFlags) spec(cmd *cobra.Command, path string) (spec problemfile.Spec, err error) {
	switch path {
	case "":
	case "-":
		spec, err = problemfile.Read(cmd.InOrStdin(), "stdin")
	default:
		spec, err = problemfile.Load(path)
	}
	for i := 0; i < len(f.settings) && err == nil; i++ {
		key, value, ok := strings.Cut(f.settings[i], "=")
		if !ok {
			return spec, fault.Invalid("--set", "is %q; write key=value", f.settings[i])
		}
		had := spec.Has(key)
		if spec, err = spec.With(key, value); err == nil && !had && !spec.Has(key) {
			warn(cmd, []string{fmt.Sprintf("--set %s has no effect, since %s is not set", f.settings[i], key)})
		}
		if later := slices.IndexFunc(f.settings[i+1:], func(other string) bool { return sets(other, key) }); later >= 0 && err == nil {
			warn(cmd, []string{fmt.Sprintf("--set %s has no effect, since --set %s follows", f.settings[i], f.settings[i+1+later])})
		}
	}
	return spec, err
}

// sets reports whether a setting is of the given key, in whatever spelling.
func sets(setting, key string) bool {
	name, _, _ := strings.Cut(setting, "=")
	alone, err := problemfile.Spec{}.With(name, "0")
	return err == nil && alone.Has(key)
}

func idleSettings(p corridor.Problem, names []string) (warnings []string) {
	for _, name := range names {
		if scheme, err := schemes.Parse(name); err == nil {
			warnings = append(warnings, idle.Settings(p, scheme)...)
		}
	}
	return warnings
}

func (f *problemFlags) problem(cmd *cobra.Command, path string) (problemfile.Spec, corridor.Problem, error) {
	spec, err := f.spec(cmd, path)
	if err != nil {
		return spec, corridor.Problem{}, err
	}
	p, warnings, err := spec.Compile()
	if err == nil {
		warn(cmd, warnings)
	}
	return spec, p, err
}

func warn(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
}

// methodFlags picks a scheme and how hard it works.
type methodFlags struct {
	scheme    string
	tol, rtol float64
	n         int
	maxCost   costFlag
}

func (f *methodFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.scheme, "scheme", "auto", "a scheme with optional settings, as lattice:degree=1,lambda=1/3")
	f.registerEffort(cmd)
	completeSchemes(cmd)
}

func (f *methodFlags) registerEffort(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&f.tol, "tol", corridor.DefaultTol, "ask for |error| ≤ tol·max(1, |value|)")
	cmd.Flags().Float64Var(&f.rtol, "rtol", 0, "in place of --tol, ask for |error| ≤ rtol·|value|")
	cmd.Flags().IntVar(&f.n, "n", 0, "run once at this resolution, without extrapolation")
	f.maxCost.register(cmd)
}

// costFlag is --max-cost, in seconds.
type costFlag float64

func (c *costFlag) register(cmd *cobra.Command) {
	cmd.Flags().Float64Var((*float64)(c), "max-cost", 0,
		"stop after so many nominal `seconds` of counted work; in a batch, a sweep or a study, for each solve")
}

// limit returns the cap, or 0 if none was given.
func (c costFlag) limit(given func(flag string) bool) (time.Duration, error) {
	const longest = 1e9 // seconds, which a Duration can hold
	if !given("max-cost") {
		return 0, nil
	}
	if !(c > 0) {
		return 0, fault.Invalid("--max-cost", "is %g; it must be a positive number of seconds, such as 30", float64(c))
	}
	return time.Duration(math.Ceil(min(float64(c), longest) * float64(time.Second))), nil
}

func completeSchemes(cmd *cobra.Command) {
	// It fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("scheme", func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
		for _, info := range schemes.List() {
			names = append(names, info.Name+"\t"+info.Summary)
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	})
}

func (f *methodFlags) resolve(cmd *cobra.Command) (corridor.Scheme, corridor.Options, error) {
	scheme, schemeErr := schemes.Parse(f.scheme)
	options, err := f.options(cmd.Flags().Changed)
	return scheme, options, cmp.Or(schemeErr, err)
}

func (f *methodFlags) options(given func(flag string) bool) (corridor.Options, error) {
	o, flag := corridor.Options{Tol: f.tol}, "tol"
	if given("rtol") {
		o, flag = corridor.Options{Tol: f.rtol, Relative: true}, "rtol"
	}
	var err error
	o.MaxCost, err = f.maxCost.limit(given)
	switch {
	case err != nil:
		return o, err
	case given("rtol") && given("tol"):
		return o, fault.Invalid("--rtol", "cannot be combined with --tol; keep one")
	case given("n") && given(flag):
		return o, fault.Invalid("--n", "cannot be combined with --%s; ask for a resolution or for a tolerance", flag)
	case given("n") && f.n < 1:
		return o, fault.Invalid("--n", "is %d; it must be at least 1", f.n)
	case given("n"):
		return corridor.Options{N: f.n, MaxCost: o.MaxCost}, nil
	case !(o.Tol > 0 && o.Tol < 1):
		return o, fault.Invalid("--"+flag, "is %g; it must lie between 0 and 1, such as 1e-8", o.Tol)
	}
	return o, nil
}

// writeTo fills the file at path, whole or not at all, or standard output if there is none.
func writeTo(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	if path == "" || path == "-" {
		return fill(cmd.OutOrStdout())
	}
	return atomicfile.In(cmd.Context()).Write(path, fill)
}

func noteWritten(cmd *cobra.Command, paths ...string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", strings.Join(paths, ", "))
}
