package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/corridor/corridor/internal/formula"
	"github.com/corridor/corridor/internal/suggest"
	"github.com/corridor/corridor/problemfile"
)

// This file words the mistakes on a command line.

const (
	commandSynonyms = `
		solve: price run compute calc eval value
		study: converge convergence compare
		sweep: scan vary
		fit: calibrate implied invert
		sample: simulate paths
		plot: draw`
	flagSynonyms = `
		tol: tolerance eps epsilon accuracy precision atol
		n: steps resolution nodes
		scheme: method engine solver
		out: o output outdir
		jobs: j threads workers cores
		pictures: format
		vary: param key`
)

// takes accepts between least and most arguments.
func takes(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("%s needs %s", cmd.Name(), strings.Fields(cmd.Use)[1+len(args)])
		case len(args) > most && strings.Contains(args[most], "="):
			return fmt.Errorf("%q is one argument too many; to change a key, write --set %s", args[most], args[most])
		case len(args) > most:
			return fmt.Errorf("%q is one argument too many", args[most])
		}
		return nil
	}
}

func unknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, command := range root.Commands() {
		names = append(names, command.Name())
	}
	return fmt.Errorf("%q is not a command%s; `corridor help` lists them", args[0], suggest.Hint(args[0], names, commandSynonyms))
}

// rule is a condition on which flags are given together.
type rule func(given func(flag string) bool) error

func needs(flags ...string) rule {
	return func(given func(string) bool) error {
		if i := slices.IndexFunc(flags, func(flag string) bool { return !given(flag) }); i >= 0 {
			return fmt.Errorf("--%s is missing", flags[i])
		}
		return nil
	}
}

func together(a, b string) rule {
	return func(given func(string) bool) error {
		if given(a) != given(b) {
			return fmt.Errorf("--%s and --%s go together; give both or neither", a, b)
		}
		return nil
	}
}

func apart(a, b string) rule {
	return func(given func(string) bool) error {
		if given(a) && given(b) {
			return fmt.Errorf("--%s cannot be combined with --%s; keep one", a, b)
		}
		return nil
	}
}

// enforce checks the rules before the command runs.
func enforce(cmd *cobra.Command, rules ...rule) {
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		for _, check := range rules {
			if err := check(cmd.Flags().Changed); err != nil {
				return err
			}
		}
		return nil
	}
}

func flagError(cmd *cobra.Command, err error) error {
	if missing, ok := errors.AsType[*pflag.NotExistError](err); ok {
		return unknownFlag(cmd, missing)
	}
	if bare, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return fmt.Errorf("--%s needs a value", bare.GetFlag().Name)
	}
	if odd, ok := errors.AsType[*pflag.InvalidSyntaxError](err); ok {
		return fmt.Errorf("%s is not a flag", odd.GetSpecifiedFlag())
	}
	bad, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return err
	}
	wanted := map[string]string{"bool": "true, false or left bare", "float64": "a number, such as 0.25 or 1e-8", "int": "a whole number within its limit",
		"uint64": "a whole number that is not negative", "stringSlice": "a list with commas between its entries"}
	return fmt.Errorf("--%s is %q; it must be %s", bad.GetFlag().Name, bad.GetValue(), wanted[bad.GetFlag().Value.Type()])
}

func unknownFlag(cmd *cobra.Command, missing *pflag.NotExistError) error {
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	name, dashes := missing.GetSpecifiedName(), "--"
	if short := missing.GetSpecifiedShortnames(); short != "" {
		name, _, _ = strings.Cut(short, "=")
		dashes = "-"
	}
	hint := fmt.Sprintf("`%s --help` lists them", cmd.CommandPath())
	if _, err := (problemfile.Spec{}).With(name, "0"); err == nil && slices.Contains(names, "set") {
		hint = fmt.Sprintf("to change a key, write --set %s=…", name)
	} else if nearest := suggest.Nearest(name, names, flagSynonyms); nearest != "" {
		hint = "the nearest is --" + nearest
	}
	return fmt.Errorf("%s%s is not a flag of %s; %s", dashes, name, cmd.Name(), hint)
}

// typedNumber is a flag that reads numbers as a problem file does, so that 010 is ten, and 1e3 and 5% are numbers.
type typedNumber struct{ pflag.Value }

func (f typedNumber) Set(text string) error {
	if whole, err := strconv.ParseUint(strings.TrimPrefix(strings.ReplaceAll(text, "_", ""), "+"), 10, 64); err == nil {
		return f.Value.Set(strconv.FormatUint(whole, 10)) // a float would round a seed
	}
	if v, ok := formula.Number(text); ok && (f.Type() == "float64" || math.Abs(v) < 1<<53) {
		text = strconv.FormatFloat(v, 'f', -1, 64)
	}
	return f.Value.Set(text)
}

// readNumbersAsTyped prepares the flags of a command: numbers are read as typed, and a repeat brings a warning.
func readNumbersAsTyped(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if slices.Contains([]string{"int", "uint64", "float64"}, flag.Value.Type()) {
			flag.Value = typedNumber{flag.Value}
		}
	})
	warnOfRepeatedFlags(cmd)
}
