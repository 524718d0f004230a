package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/corridor/corridor/internal/atomicfile"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/version"
)

// Shard is rows Index, Index + Count, Index + 2·Count, … of a batch, counting from 1.
// Index 0 is another name for Index Count, so job arrays may count from either. The
// zero Shard is the whole batch.
type Shard struct{ Index, Count int }

// MaxShards is the most shards in a sweep.
const MaxShards = 10_000

// ParseShard reads "I/N".
func ParseShard(text string) (Shard, error) {
	first, second, _ := strings.Cut(text, "/")
	index, err1 := strconv.Atoi(strings.TrimSpace(first))
	count, err2 := strconv.Atoi(strings.TrimSpace(second))
	if err1 != nil || err2 != nil || count == 0 {
		return Shard{}, fault.Invalid("shard", "is %q; write I/N, such as 3/8", text)
	}
	return Shard{index, count}, Shard{index, count}.validate()
}

func (s Shard) validate() error {
	if s.Index < 0 || s.Index > s.Count || s.Count > MaxShards {
		return fault.Invalid("shard", "is %d/%d; it needs 0 ≤ I ≤ N ≤ %d", s.Index, s.Count, MaxShards)
	}
	return nil
}

func (s Shard) holds(row int) bool { return s.Count == 0 || (row-s.Index)%s.Count == 0 }

func (s Shard) stem(dir string) string {
	count := max(s.Count, 1)
	return filepath.Join(dir, fmt.Sprintf("shard-%d-of-%d", cmp.Or(s.Index, count), count))
}

// fits returns an error if the shard could not be merged with those that are in dir.
func (s Shard) fits(dir string) error {
	entries, _ := os.ReadDir(dir) // it need not be there yet
	for _, entry := range entries {
		var other Shard
		if _, err := fmt.Sscanf(entry.Name(), "shard-%d-of-%d.done", &other.Index, &other.Count); err == nil && other.Count != max(s.Count, 1) {
			return fault.Invalid("shard", "is one of %d, but %s holds shards of %d; write %d/%[3]d, or use an empty directory", max(s.Count, 1), dir, other.Count, max(s.Index, 1))
		}
	}
	return nil
}

// receipt stands beside the output of a finished shard.
type receipt struct {
	// Fingerprint covers the input, the settings and the release, so that output of
	// another sweep is never taken for this one's.
	Fingerprint string `json:"fingerprint"`
	Count       int    `json:"count"`
	CSV         bool   `json:"csv"`
	Bytes       int64  `json:"bytes"`
	Summary
}

func outputPath(stem string, csv bool) string {
	if csv {
		return stem + ".csv"
	}
	return stem + ".jsonl"
}

// finished returns the receipt of a shard whose output is all there.
func finished(stem string) (r receipt, ok bool) {
	data, err := os.ReadFile(stem + ".done")
	if err != nil || json.Unmarshal(data, &r) != nil {
		return r, false
	}
	info, err := os.Stat(outputPath(stem, r.CSV))
	return r, err == nil && info.Size() == r.Bytes
}

// RunShard solves the shard of the file at path into a directory that [Merge] reads.
// If the directory holds that shard of the same sweep already, it reports so and does
// nothing. It refuses a directory that holds shards of another count.
func RunShard(ctx context.Context, path, dir string, c Config) (summary Summary, skipped bool, err error) {
	ctx = cmp.Or(ctx, context.Background())
	if err := cmp.Or(c.Shard.validate(), c.Shard.fits(dir)); err != nil {
		return summary, false, err
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		// A pipe or a device cannot be read once for the fingerprint and again for the rows, and may never end.
		return summary, false, fault.Invalid("", "%s is a pipe or a device, and a shard in a directory reads its "+
			"input twice; save the input as a file", path)
	}
	input, err := os.Open(path)
	if err != nil {
		return summary, false, fault.Unreadable(path, err)
	}
	defer input.Close()
	hash, scheme := sha256.New(), "auto"
	if c.Scheme != nil {
		scheme = c.Scheme.Name()
	}
	base, _ := c.Base.MarshalJSON()
	fmt.Fprintf(hash, "%s %s %+v %t %t %t %s\n", version.String(), scheme, c.Options, c.Greeks, c.NoTiming, c.CSV, base)
	fmt.Fprintf(hash, "%t %q\n", c.Echo, c.Reading)
	if _, err := io.Copy(hash, input); err != nil {
		return summary, false, fault.Unreadable(path, err)
	}
	stem, fresh := c.Shard.stem(dir), receipt{Fingerprint: fmt.Sprintf("%x", hash.Sum(nil)), Count: max(c.Shard.Count, 1), CSV: c.CSV}
	if old, ok := finished(stem); ok && old.Fingerprint == fresh.Fingerprint {
		return old.Summary, true, nil
	}
	if _, err := input.Seek(0, io.SeekStart); err != nil {
		return summary, false, err
	}
	rows, err := c.Reading.NewRows(input, path)
	if err != nil {
		return summary, false, err
	}
	if err := os.Remove(stem + ".done"); err != nil && !errors.Is(err, os.ErrNotExist) {
		return summary, false, err
	}
	output := outputPath(stem, c.CSV)
	solveRows := func(w io.Writer) (err error) {
		fresh.Summary, err = Run(ctx, rows, w, c)
		return err
	}
	if err := atomicfile.In(ctx).Write(output, solveRows); err != nil {
		return summary, false, err
	}
	info, err := os.Stat(output)
	if err != nil {
		return summary, false, err
	}
	fresh.Bytes = info.Size()
	return fresh.Summary, false, atomicfile.In(ctx).Write(stem+".done", func(w io.Writer) error { return json.NewEncoder(w).Encode(fresh) })
}
