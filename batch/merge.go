package batch

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/corridor/corridor/internal/fault"
)

// ErrIncomplete is the error of a [Merge] that finds shards missing.
var ErrIncomplete = errors.New("the sweep is incomplete")

// survey returns the receipt common to the sweep in dir, with the totals.
func survey(dir string) (sweep receipt, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return sweep, fault.Unreadable(dir, err)
	}
	for _, entry := range entries {
		stem, isReceipt := strings.CutSuffix(filepath.Join(dir, entry.Name()), ".done")
		r, ok := finished(stem)
		switch {
		case !isReceipt || !ok || r.Count > MaxShards:
		case sweep.Count == 0:
			sweep = r
		case r.Count != sweep.Count || r.Fingerprint != sweep.Fingerprint:
			return sweep, fault.Invalid("", "%s holds shards of different sweeps, such as %s; rerun them all, or use an empty directory", dir, entry.Name())
		default:
			sweep.add(r.Summary)
		}
	}
	var missing []int
	for i := 1; i <= sweep.Count; i++ {
		if _, ok := finished(Shard{i, sweep.Count}.stem(dir)); !ok {
			missing = append(missing, i)
		}
	}
	switch {
	case sweep.Count == 0:
		return sweep, fmt.Errorf("%w: %s holds no finished shard", ErrIncomplete, dir)
	case len(missing) > 0:
		return sweep, fmt.Errorf("%w: missing shards %s of %d; run them again, as with --shard %d/%[3]d, or by %[5]s",
			ErrIncomplete, ranges(missing), sweep.Count, missing[0], resubmission(missing))
	}
	return sweep, nil
}

// Merge writes the shards in dir as the output of one run. If any is missing it writes
// nothing, and the error lists them.
func Merge(dir string, w io.Writer) (Summary, error) {
	if w == nil {
		return Summary{}, fault.Invalid("", "the writer for the merged rows is nil")
	}
	sweep, err := survey(dir)
	if err != nil {
		return Summary{}, err
	}
	out, shards := bufio.NewWriter(w), make([]*bufio.Reader, sweep.Count)
	for i := range shards {
		file := &closedFile{path: outputPath(Shard{i + 1, sweep.Count}.stem(dir), sweep.CSV)}
		if shards[i] = bufio.NewReaderSize(file, min(mergeMemory/sweep.Count, 1<<20)); sweep.CSV {
			if header, _ := shards[i].ReadBytes('\n'); i == 0 {
				out.Write(header) // the error returns with the flush
			}
		}
	}
	for row := range sweep.Rows {
		line, err := shards[row%sweep.Count].ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return Summary{}, fmt.Errorf("shard %d ends early; delete it and run it again", row%sweep.Count+1)
		} else if err != nil {
			return Summary{}, err
		}
		out.Write(line)
	}
	return sweep.Summary, out.Flush()
}

// mergeMemory is the bytes that the buffers of all shards share.
const mergeMemory = 64 << 20

// closedFile is open only during a read, since there may be more shards than a process may open.
type closedFile struct {
	path   string
	offset int64
}

func (f *closedFile) Read(p []byte) (int, error) {
	file, err := os.Open(f.path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	n, err := file.ReadAt(p, f.offset)
	f.offset += int64(n)
	return n, err
}
