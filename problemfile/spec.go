// Package problemfile reads problems from TOML, JSON, CSV, xlsx and key=value settings, which
// all share one flat set of keys, and holds the built-in examples.
package problemfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
)

// FormatVersion is the version of the problem format. A file may state it as the key
// format_version.
const FormatVersion = 1

// Spec is a problem as written: keys with their values, and where each came from.
// The zero value is empty and ready to use.
type Spec struct {
	source  string
	entries map[string]entry
	// unset holds the keys that were given as null, which removes them from a base.
	unset []string
	// nulls holds the keys that were given as the bare null of JSON. A program writes that for a missing
	// value too, so a key that it removes from a base gets a warning.
	nulls []string
	// passed holds the columns of a row that are no keys.
	passed []string
	// warnings lists what was doubtful in the reading.
	warnings []string
}

type entry struct {
	value
	source string
	line   int
}

func place(source string, line int) string {
	if line > 0 {
		return source + ":" + strconv.Itoa(line)
	}
	return source
}

func located(err error, source string, line int) error {
	if err == nil || source == "" {
		return err
	}
	return fmt.Errorf("%s: %w", place(source, line), err)
}

// add stores a key that the spec must not have yet.
func (s *Spec) add(key string, v value, line int) error {
	key, valid := canonical(key)
	_, repeated := s.entries[key]
	switch {
	case !valid:
		return located(unknownKey(key), s.source, line)
	case key == "params":
		return located(fault.Invalid(key, "must be a table of named numbers, such as params.kappa = 2"), s.source, line)
	case repeated || slices.Contains(s.unset, key):
		return located(fault.Invalid(key, "is given twice; remove one"), s.source, line)
	case len(s.entries)+len(s.unset) > maxParams+len(allKeys):
		return located(fault.Invalid(key, "is past the limit of %d parameters", maxParams), s.source, line)
	case isNull(key, v):
		s.unset = append(s.unset, key)
		return nil
	case s.entries == nil:
		s.entries = map[string]entry{}
	}
	s.entries[key] = entry{v, s.source, line}
	return nil
}

// With returns a copy of s in which key has the given value, written as in a CSV
// cell: a number, a formula, a word or a list in brackets. An empty value, or null, removes the key.
func (s Spec) With(key, text string) (Spec, error) {
	var change Spec
	if err := cmp.Or(checkBulk(text), change.add(key, value{text: text}, 0)); err != nil {
		return s, err
	}
	s = change.Over(s)
	if key, _ = canonical(key); strings.TrimSpace(text) == "" {
		delete(s.entries, key)
	}
	return s, nil
}

// Over returns base with the keys of s added, replacing those it already has. A key that
// s gives as null is removed, and if that was the bare null of JSON, [Spec.Compile] warns of it.
func (s Spec) Over(base Spec) Spec {
	if len(base.entries) == 0 && s.source != "" {
		return s
	}
	merged := Spec{source: base.source, passed: s.passed, entries: make(map[string]entry, len(base.entries)+len(s.entries))}
	merged.warnings = slices.Concat(base.warnings, s.warnings, s.doubtNulls(base))
	maps.Copy(merged.entries, base.entries)
	for _, key := range s.unset {
		if _, same := base.entries[key]; same {
			delete(merged.entries, key)
		} else {
			maps.DeleteFunc(merged.entries, func(other string, _ entry) bool { return strings.EqualFold(other, key) })
		}
	}
	for key, e := range s.entries {
		if _, same := base.entries[key]; !same && strings.HasPrefix(key, paramPrefix) {
			// A spreadsheet's header may have changed the letter case.
			for other := range base.entries {
				if _, both := s.entries[other]; strings.EqualFold(other, key) && !both {
					delete(merged.entries, other)
				}
			}
		}
		merged.entries[key] = e
	}
	if s.source != "" {
		merged.source = s.source
	}
	return merged
}

// ID returns the label of the key id, or "".
func (s Spec) ID() string { return strings.TrimSpace(s.entries["id"].text) }

// Has reports whether a key, in any spelling that [Spec.With] takes, is set.
func (s Spec) Has(key string) bool {
	key, _ = canonical(key)
	_, set := s.entries[key]
	return set
}

// IsBare reports that no key is set or unset, apart from id and title.
func (s Spec) IsBare() bool {
	for key := range s.entries {
		if !isLabel(key) {
			return false
		}
	}
	return len(s.unset) == 0
}

// Passed returns the names in a row that are no keys, apart from those in [RowOptions.Keep].
func (s Spec) Passed() []string { return slices.Clone(s.passed) }

// Params returns the names of the parameters, sorted.
func (s Spec) Params() (names []string) {
	for key := range s.entries {
		if name, ok := strings.CutPrefix(key, paramPrefix); ok {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Family returns the problem as a function of one key, or of a parameter by its bare
// name, with the value that it has now. That is 0 if the key is not set.
func (s Spec) Family(name string) (family corridor.Family, current float64, err error) {
	key, valid := canonical(name)
	if _, isParam := s.entries[paramPrefix+key]; isParam && !valid {
		key = paramPrefix + key
	} else if !valid {
		return nil, 0, unknownKey(key)
	}
	_, set := s.entries[key]
	if !set && strings.HasPrefix(key, paramPrefix) || slices.Contains([]string{"model", "knock", "title", "id", "window", "monitoring", "today", "day_count", "reflect"}, key) {
		return nil, 0, fault.Invalid(key, "is not a number that this problem has, so it cannot be varied")
	}
	r, err := s.reader()
	if err != nil {
		return nil, 0, s.Locate(err)
	}
	if _, random := s.entries[key].items(); random && key == "start" {
		return nil, 0, s.Locate(fault.Invalid(key, "is a range, so it cannot be varied; put a parameter in its ends and vary that"))
	}
	if current = r.scalar(key); r.Err() != nil {
		return nil, 0, s.Locate(fault.Invalid(key, "is not a plain number, so it cannot be varied; put a parameter in its formula and vary that"))
	}
	return func(v float64) (corridor.Problem, error) {
		changed, err := s.With(key, strconv.FormatFloat(v, 'g', -1, 64))
		if err != nil {
			return corridor.Problem{}, err
		}
		return changed.Problem()
	}, current, nil
}

// Locate prefixes an error about a key with the file and line that set it. It also
// serves the errors of a solve, which can meet a formula that gives NaN.
func (s Spec) Locate(err error) error {
	f, ok := errors.AsType[*fault.Error](err)
	if !ok || f.Kind != fault.ErrInvalid {
		return err
	}
	if e, set := s.entries[f.Key]; set {
		return located(err, e.source, e.line)
	}
	if _, valid := canonical(f.Key); valid {
		return located(err, s.source, 0)
	}
	return err
}
