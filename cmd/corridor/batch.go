package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/corridor/corridor/batch"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/problemfile"
)

func batchCommand() *cobra.Command {
	var problem problemFlags
	var method methodFlags
	var config batch.Config
	var base, format, shard, out, dir string
	cmd := &cobra.Command{
		Use:   "batch FILE.csv|FILE.jsonl",
		Short: "Solve one problem a row, on all cores",
		Long: `Solve one problem a row, on all cores, and write one line a row in input order.
A bad row gets its error and the rest go on. The exit status is the highest of the rows'.`,
		Example: "  corridor batch sweep.csv --base down-out-call --tol 1e-8 --format csv",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if config.CSV = format == "csv"; !config.CSV && format != "jsonl" {
				return fault.Invalid("--format", "is %q; it must be jsonl or csv", format)
			}
			if config.Scheme, config.Options, err = method.resolve(cmd); err != nil {
				return err
			}
			if config.Base, err = problem.spec(cmd, base); err != nil {
				return err
			}
			if shard != "" {
				if config.Shard, err = batch.ParseShard(shard); err != nil {
					return err
				}
			}
			// The live heap is tiny, and by default it would be collected every few rows.
			if os.Getenv("GOGC") == "" {
				defer debug.SetGCPercent(debug.SetGCPercent(1000))
			}
			if dir == "" {
				return streamBatch(cmd, args[0], out, config)
			}
			summary, skipped, err := batch.RunShard(cmd.Context(), args[0], dir, config)
			if skipped {
				fmt.Fprintf(cmd.ErrOrStderr(), "shard %s is already finished in %s; skipped\n", cmp.Or(shard, "1/1"), dir)
			}
			return cmp.Or(err, rowsError(summary))
		},
	}
	problem.register(cmd)
	method.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&base, "base", "", "a problem `FILE` that supplies the keys a row leaves out; --set changes it")
	flags.BoolVar(&config.Greeks, "greeks", false, "add the Greeks")
	flags.IntVar(&config.Jobs, "jobs", 0, "problems to solve at once (default: one for each core)")
	flags.StringVar(&format, "format", "jsonl", "jsonl or csv")
	flags.StringVar(&shard, "shard", "", "solve only rows I, I+N, I+2N, …, written as `I/N`")
	flags.StringVar(&out, "out", "", "write to this `file`, whole or not at all")
	flags.StringVar(&dir, "dir", "", "write the shard into this `directory` for merge, unless it is finished already")
	flags.BoolVar(&config.NoTiming, "no-timing", false, "report 0 seconds, so that two runs give the same bytes")
	cmd.MarkFlagsMutuallyExclusive("out", "dir")
	return cmd
}

func streamBatch(cmd *cobra.Command, path, out string, config batch.Config) error {
	input, name := cmd.InOrStdin(), "stdin"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return fault.Invalid("", "%v", err)
		}
		defer file.Close()
		input, name = file, path
	}
	rows, err := problemfile.NewRows(input, name)
	if err != nil {
		return err
	}
	// Rows on the terminal are progress enough, and a bar would garble them.
	if isTerminal(cmd.ErrOrStderr()) && (out != "" || !isTerminal(os.Stdout)) {
		bar := progressbar.NewOptions(countRows(path, config.Shard), progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionShowCount(),
			progressbar.OptionSetDescription("rows"), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
		defer bar.Finish()
		config.Progress = func(done int) { _ = bar.Set(done) } // a bar that fails to draw is no reason to stop
	}
	var summary batch.Summary
	err = writeTo(cmd, out, func(w io.Writer) (err error) {
		summary, err = batch.Run(cmd.Context(), rows, w, config)
		return err
	})
	return cmp.Or(err, rowsError(summary))
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// countRows returns about how many rows there are to solve, or −1 if the input cannot
// be read twice.
func countRows(path string, shard batch.Shard) (count int) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return -1
	}
	file, err := os.Open(path)
	if err != nil {
		return -1
	}
	defer file.Close()
	rows, err := problemfile.NewRows(file, path)
	for more := err == nil; more; count++ {
		_, more = rows.Next()
	}
	return max(1, (count-2)/max(shard.Count, 1)+1)
}

func rowsError(s batch.Summary) error {
	if s.Status == 0 {
		return nil
	}
	return exitStatus{s.Status, fmt.Sprintf("%d of %d rows failed or missed the tolerance; each says why", s.Failed, s.Rows)}
}

func mergeCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Join the shards of a batch, or list the missing ones",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var summary batch.Summary
			err := writeTo(cmd, out, func(w io.Writer) (err error) {
				summary, err = batch.Merge(args[0], w)
				return err
			})
			return cmp.Or(err, rowsError(summary))
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "write to this `file`, whole or not at all")
	return cmd
}
