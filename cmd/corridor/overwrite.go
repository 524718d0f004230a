package main

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/internal/fault"
)

// refuseOverwrite returns an error if writing to out would destroy one of the inputs, by whatever name.
// "-" is standard input, and an empty out is standard output.
func refuseOverwrite(cmd *cobra.Command, flag, out string, inputs ...string) error {
	target, err := os.Stat(out)
	if file, isFile := cmd.Root().OutOrStdout().(*checkedWriter).Writer.(*os.File); isFile && (out == "" || out == "-") {
		target, err = file.Stat()
		flag = "standard output"
	}
	for _, input := range inputs {
		source, sourceErr := os.Stat(input)
		if file, isFile := cmd.InOrStdin().(*os.File); isFile && input == "-" {
			source, sourceErr = file.Stat()
		}
		if err == nil && sourceErr == nil && target.Mode().IsRegular() && os.SameFile(source, target) {
			return fault.Invalid(flag, "is the input %s, which would be destroyed; write to another file", input)
		}
	}
	return nil
}

// samePath reports two names for a file that need not exist yet.
func samePath(a, b string) bool {
	first, err1 := filepath.Abs(a)
	second, err2 := filepath.Abs(b)
	return err1 == nil && err2 == nil && first == second
}
