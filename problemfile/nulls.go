package problemfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/fault"
)

// addNull records a key whose value is the bare null of JSON.
func (s *Spec) addNull(key string, line int) error {
	switch {
	case slices.Contains(s.nulls, key):
		return nil
	case len(s.nulls) >= maxParams+len(allKeys):
		return located(fault.Invalid(key, "is past the limit of %d parameters", maxParams), s.source, line)
	}
	if _, set := s.entries[key]; set {
		s.warnings = append(s.warnings, fmt.Sprintf("%s is given twice, and its null has no effect", key))
		return nil
	}
	s.nulls = append(s.nulls, key)
	if key != "params" && !slices.Contains(s.unset, key) {
		s.unset = append(s.unset, key)
	}
	return nil
}

// doubtNulls warns of the keys of the base that a bare null removes. A label is not worth a warning.
func (s Spec) doubtNulls(base Spec) (warnings []string) {
	if len(s.nulls) == 0 {
		return nil
	}
	inBase := make(map[string]bool, len(base.entries))
	for key := range base.entries {
		inBase[strings.ToLower(key)] = true
	}
	var removed []string
	for _, key := range s.nulls {
		if key == "params" && len(base.Params()) > 0 {
			warnings = append(warnings, "params is null, which leaves the parameters of the base as they are")
		}
		if inBase[strings.ToLower(key)] && !isLabel(key) {
			removed = append(removed, key)
		}
	}
	if len(removed) > 0 {
		warnings = append(warnings, fmt.Sprintf("null removes %s from the base; leave a key out to keep the "+
			`base's value, or write "null" in quotes to remove it without this warning`, listSome(removed)))
	}
	return warnings
}
