// Command corridor computes the expectation of a diffusion that must stay between two
// curves, and measures how numerical schemes converge on it. See `corridor help`.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/batch"
	"github.com/corridor/corridor/internal/version"
)

func main() {
	os.Exit(run(interruptible(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// exitStatus is the error of a batch whose rows have already told their own.
type exitStatus struct {
	status  int
	message string
}

func (e exitStatus) Error() string { return e.message }

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "corridor",
		Short: "Expectations of a diffusion that must stay between two curves",
		Long: `Corridor computes the expectation of a diffusion that must stay between two curves:
barrier and step options, first passages, Feynman-Kac functionals, sequential tests.

FILE is a problem in TOML or JSON, - for standard input, or a built-in example.

Exit status: 0 done; 2 invalid input; 3 the scheme cannot take the problem;
4 tolerance not reached (the best value is still printed); 1 anything else.`,
		Example:       "  corridor solve daniels --tol 1e-10\n  corridor study daniels",
		Version:       version.String(),
		Args:          unknownCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetVersionTemplate("corridor {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	started := false
	for _, command := range []*cobra.Command{solveCommand(), studyCommand(), redrawCommand(), sweepCommand(), batchCommand(), mergeCommand(), plotCommand(),
		fitCommand(), spendCommand(), sampleCommand(), galleryCommand(), schemesCommand(), modelsCommand(), examplesCommand(), versionCommand()} {
		work := command.RunE
		command.RunE = func(cmd *cobra.Command, args []string) error {
			started = true
			if !slices.Contains(ownProgress, cmd.Name()) {
				defer showStatus(cmd, args)()
			}
			return work(cmd, args)
		}
		readNumbersAsTyped(command)
		root.AddCommand(command)
	}
	out := &checkedWriter{Writer: stdout}
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(out)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		err = out.err
	}
	switch exit, isExit := errors.AsType[exitStatus](err); {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "corridor: interrupted")
		return 1
	case command == root:
		fmt.Fprintln(stderr, "corridor:", err)
		return 2
	case !started:
		fmt.Fprintf(stderr, "corridor: %v\nusage: %s\n", err, command.UseLine())
		return 2
	case isExit:
		fmt.Fprintln(stderr, "corridor:", err)
		return exit.status
	}
	fmt.Fprintln(stderr, "corridor:", err)
	return batch.Status(err)
}

// checkedWriter remembers a failed write, so that a full disk does not pass for success.
type checkedWriter struct {
	io.Writer
	err error
}

func (w *checkedWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if w.err == nil {
		w.err = err
	}
	return n, err
}
