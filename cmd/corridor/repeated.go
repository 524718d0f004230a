package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// singleFlag is a flag that holds one value, and remembers every value that it was given.
type singleFlag struct {
	pflag.Value
	given []flagValue
}

// flagValue is a value as it was typed and as it was read, so that 1e3 and 1000 count as the same.
type flagValue struct{ typed, read string }

func (f *singleFlag) Set(text string) error {
	err := f.Value.Set(text)
	f.given = append(f.given, flagValue{typed: text, read: f.String()})
	return err
}

// overridden returns a warning for each value that the last one replaced.
func (f *singleFlag) overridden(name string) (warnings []string) {
	for _, value := range f.given {
		last := f.given[len(f.given)-1]
		if value.read != last.read {
			warnings = append(warnings, fmt.Sprintf("--%[1]s=%[2]s has no effect, since --%[1]s takes one value "+
				"and --%[1]s=%[3]s follows", name, value.typed, last.typed))
		}
	}
	return warnings
}

// warnOfRepeatedFlags makes the command warn before it runs if a flag that holds one value was given several.
func warnOfRepeatedFlags(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if _, repeatable := flag.Value.(pflag.SliceValue); !repeatable {
			flag.Value = &singleFlag{Value: flag.Value}
		}
	})
	work := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cmd.Flags().Visit(func(flag *pflag.Flag) {
			if single, ok := flag.Value.(*singleFlag); ok {
				warn(cmd, single.overridden(flag.Name))
			}
		})
		return work(cmd, args)
	}
}
