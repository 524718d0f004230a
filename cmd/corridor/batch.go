package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/corridor/corridor/batch"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/problemfile"
)

type batchFlags struct {
	problem                       problemFlags
	method                        methodFlags
	config                        batch.Config
	base, format, shard, out, dir string
}

func batchCommand() *cobra.Command {
	var f batchFlags
	cmd := &cobra.Command{
		Use:   "batch FILE.csv|FILE.xlsx|FILE.jsonl",
		Short: "Solve one problem a row, on all cores",
		Long: `Solve one problem a row, on all cores, and write one line a row in input order.
A bad row gets its error and the rest go on. The exit status is the highest of the rows'.
A column that is no key is copied to the output, unless it is near the name of one.`,
		Example: "  corridor batch trades.csv --base down-out-call --tol 1e-8 --format csv",
		Args:    takes(1, 1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.problem.register(cmd)
	f.method.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.base, "base", "", "a problem `FILE` that supplies the keys a row leaves out; --set changes it")
	flags.BoolVar(&f.config.Greeks, "greeks", false, "add the Greeks")
	flags.IntVar(&f.config.Jobs, "jobs", 0, "problems to solve at once (default: one for each core)")
	flags.StringVar(&f.format, "format", "jsonl", "jsonl or csv")
	flags.BoolVar(&f.config.Echo, "echo", false, "copy each row's inputs beside its results")
	flags.StringArrayVar(&f.config.Reading.Keep, "keep", nil, "copy this `column` to the output, even if it is near the name of a key (repeatable)")
	flags.StringVar(&f.config.Reading.Sheet, "sheet", "", "the `name` of the sheet of a workbook (default: the first with the most keys)")
	flags.StringVar(&f.shard, "shard", "", "solve only rows I, I+N, I+2N, …, written as `I/N`")
	flags.StringVar(&f.out, "out", "", "write to this `file`, whole or not at all")
	flags.StringVar(&f.dir, "dir", "", "write the shard into this `directory` for merge, unless it is finished already")
	flags.BoolVar(&f.config.NoTiming, "no-timing", false, "report 0 seconds, so that two runs give the same bytes")
	enforce(cmd, apart("out", "dir"))
	return cmd
}

func (f *batchFlags) resolve(cmd *cobra.Command, path string) (err error) {
	if f.config.CSV = strings.EqualFold(f.format, "csv"); !f.config.CSV && !strings.EqualFold(f.format, "jsonl") {
		return fault.Invalid("--format", "is %q; it must be jsonl or csv", f.format)
	}
	if f.config.Scheme, f.config.Options, err = f.method.resolve(cmd); err != nil {
		return err
	}
	if f.config.Base, err = f.problem.spec(cmd, f.base); err != nil {
		return err
	}
	if f.shard != "" {
		f.config.Shard, err = batch.ParseShard(f.shard)
	}
	if !f.config.CSV && !cmd.Flags().Changed("format") && namesATable(f.out) {
		warn(cmd, []string{f.out + " will hold JSON Lines; for a table, add --format csv"})
	}
	f.config.Warn = func(warning string) { warn(cmd, []string{warning}) }
	return cmp.Or(err, refuseOverwrite(cmd, "--out", f.out, path, f.base))
}

func namesATable(path string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".xlsx"}, strings.ToLower(filepath.Ext(path)))
}

func (f *batchFlags) run(cmd *cobra.Command, path string) error {
	if err := f.resolve(cmd, path); err != nil {
		return err
	}
	// The live heap is mostly tiny, and by default it would be collected every few rows. Much more room
	// than each core needs would only cost page faults and cache misses.
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(min(200*runtime.GOMAXPROCS(0), 1600)))
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(1 << 30))
	}
	// Rows on the terminal are progress enough, and a bar would garble them.
	stop := func() {}
	if f.dir != "" || f.out != "" || isTerminal(cmd.ErrOrStderr()) && !isTerminal(os.Stdout) {
		var update func(done, total int)
		update, stop = progress(cmd, "rows")
		total := sync.OnceValue(func() int { return f.countRows(path) })
		f.config.Progress = func(done int) { update(done, total()) }
	}
	summary, skipped, err := f.solve(cmd, path)
	if stop(); skipped {
		fmt.Fprintf(cmd.ErrOrStderr(), "shard %s is already finished in %s; skipped\n", cmp.Or(f.shard, "1/1"), f.dir)
	}
	return cmp.Or(err, rowsError(summary))
}

func (f *batchFlags) solve(cmd *cobra.Command, path string) (summary batch.Summary, skipped bool, err error) {
	if f.dir != "" {
		return batch.RunShard(cmd.Context(), path, f.dir, f.config)
	}
	input, name := cmd.InOrStdin(), "stdin"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return summary, false, fault.Unreadable(path, err)
		}
		defer file.Close()
		input, name = file, path
	}
	rows, err := f.config.Reading.NewRows(input, name)
	if err != nil {
		return summary, false, err
	}
	f.warnOfIdleFlags(cmd, rows.Columns())
	err = writeTo(cmd, f.out, func(w io.Writer) (err error) {
		summary, err = batch.Run(cmd.Context(), rows, w, f.config)
		return err
	})
	return summary, false, err
}

func (f *batchFlags) warnOfIdleFlags(cmd *cobra.Command, columns []problemfile.Cell) {
	for _, setting := range f.problem.settings {
		if slices.ContainsFunc(columns, func(column problemfile.Cell) bool { return sets(setting, column.Name) }) {
			warn(cmd, []string{fmt.Sprintf("--set %s has no effect on a row that gives that key itself", setting)})
		}
	}
	for _, kept := range f.config.Reading.Keep {
		if !slices.ContainsFunc(columns, func(column problemfile.Cell) bool { return !column.IsKey && strings.EqualFold(column.Name, kept) }) {
			warn(cmd, []string{fmt.Sprintf("--keep %s names a key, or no column", kept)})
		}
	}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// countRows returns about how many rows there are to solve, or −1 if the input cannot
// be read twice.
func (f *batchFlags) countRows(path string) (count int) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return -1
	}
	file, err := os.Open(path)
	if err != nil {
		return -1
	}
	defer file.Close()
	rows, err := f.config.Reading.NewRows(file, path)
	for more := err == nil; more; count++ {
		_, more = rows.Next()
	}
	return max(1, (count-2)/max(f.config.Shard.Count, 1)+1)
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
		Args:  takes(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			shards, _ := filepath.Glob(filepath.Join(args[0], "shard-*-of-*"))
			if err := refuseOverwrite(cmd, "--out", out, shards...); err != nil {
				return err
			}
			if namesATable(out) && slices.ContainsFunc(shards, func(shard string) bool { return filepath.Ext(shard) == ".jsonl" }) {
				warn(cmd, []string{out + " will hold JSON Lines, as the shards do; for a table, run them with --format csv"})
			}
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
