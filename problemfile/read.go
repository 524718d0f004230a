package problemfile

import (
	"embed"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/suggest"
	"github.com/corridor/corridor/internal/textfile"
	"github.com/corridor/corridor/internal/workbook"
)

// MaxSize is the most bytes in a problem file, or in one row of a batch.
const MaxSize = 16 << 20

//go:embed examples/*.toml
var examples embed.FS

// Examples returns the names of the built-in problems.
func Examples() (names []string) {
	files, _ := examples.ReadDir("examples")
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".toml"))
	}
	slices.Sort(names)
	return names
}

// ExampleText returns the file of a built-in problem.
func ExampleText(name string) (string, error) {
	data, err := examples.ReadFile("examples/" + name + ".toml")
	if err != nil {
		return "", fault.Invalid("", "%s is no file, and none of the built-in examples that `corridor examples` lists%s",
			name, suggest.Hint(strings.TrimSuffix(name, ".toml"), Examples(), ""))
	}
	return string(data), nil
}

// Example returns a built-in problem.
func Example(name string) (Spec, error) {
	text, err := ExampleText(name)
	if err != nil {
		return Spec{}, err
	}
	return parseTOML(text, name)
}

// Load reads the file at path or, if there is none, the built-in example of that name.
func Load(path string) (Spec, error) {
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir() && slices.Contains(Examples(), path) {
		return Example(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return Spec{}, fault.Unreadable(path, err)
	}
	defer file.Close()
	return Read(file, path)
}

// LoadProblem is [Load] and [Spec.Problem] in one. Each setting, such as "vol=0.3", replaces
// one key of the file.
func LoadProblem(path string, settings ...string) (corridor.Problem, error) {
	spec, err := Load(path)
	if err != nil {
		return corridor.Problem{}, err
	}
	for _, setting := range settings {
		key, text, found := strings.Cut(setting, "=")
		if !found {
			return corridor.Problem{}, fault.Invalid("", "the setting %q has no value; write key=value", setting)
		}
		if spec, err = spec.With(key, text); err != nil {
			return corridor.Problem{}, err
		}
	}
	return spec.Problem()
}

// Read reads one problem in TOML or JSON, in UTF-8, UTF-16 or Windows-1252. The name
// appears in error messages.
func Read(r io.Reader, name string) (Spec, error) {
	if r == nil {
		return Spec{}, fault.Invalid("", "there is nothing to read from %s: the reader is nil", name)
	}
	data, err := io.ReadAll(io.LimitReader(textfile.Wide(r), MaxSize+1))
	switch {
	case err != nil:
		return Spec{}, fault.Unreadable(name, err)
	case len(data) > MaxSize:
		return Spec{}, fault.Invalid("", "%s: the file is larger than the limit of %d bytes", name, MaxSize)
	case slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(name))) || workbook.Is(data):
		return Spec{}, fault.Invalid("", "%s: this is a table of problems; give it to `corridor batch`", name)
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(textfile.Legacy(data))
	if trimmed := strings.TrimSpace(text); strings.HasPrefix(trimmed, "{") || strings.EqualFold(filepath.Ext(name), ".json") {
		return parseJSON(text, name, 1)
	}
	return parseTOML(text, name)
}
