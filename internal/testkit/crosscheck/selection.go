package crosscheck

import (
	"math/rand/v2"
	"slices"
)

// selection is a set of features, by name.
type selection map[string]bool

func (s selection) hasAny(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return s[name] })
}

// names returns the features of the set in the order of the table.
func (s selection) names() []string {
	var names []string
	for _, f := range table {
		if s[f.name] {
			names = append(names, f.name)
		}
	}
	return names
}

func lookUp(name string) feature {
	return table[slices.IndexFunc(table, func(f feature) bool { return f.name == name })]
}

// conflict says whether two features may not be in one problem.
type conflict func(a, b feature) bool

// alternatives is the conflict of two features that no problem file can state together.
func alternatives(a, b feature) bool {
	return a.slot != "" && a.slot == b.slot
}

// unsolvable is the conflict of two features that cannot be stated together, or that the product refuses.
func unsolvable(a, b feature) bool {
	return alternatives(a, b) || slices.Contains(a.refused, b.name) || slices.Contains(b.refused, a.name)
}

// admits reports whether the named feature is in the set, or can join it.
func (s selection) admits(name string, conflicts conflict) bool {
	candidate := lookUp(name)
	return s[name] || !slices.ContainsFunc(table, func(f feature) bool { return s[f.name] && conflicts(f, candidate) })
}

// unmet returns the features of which one must still join the set, or nil if it is complete.
// The model comes last, since other features may ask for a certain one.
func (s selection) unmet() []string {
	for _, f := range table {
		for _, n := range f.needs {
			applies := s[f.name] && (n.with == nil || s.hasAny(n.with))
			if applies && !s.hasAny(n.oneOf) {
				return n.oneOf
			}
		}
	}
	if !s.hasAny(models) {
		return models
	}
	return nil
}

// complete returns a random set with the named features and all that they need, or nil if there is none.
// It searches depth first, so that it finds a set whenever one exists.
func complete(random *rand.Rand, names []string, conflicts conflict) selection {
	s := selection{}
	for _, name := range names {
		if !s.admits(name, conflicts) {
			return nil
		}
		s[name] = true
	}
	choices := s.unmet()
	if choices == nil {
		return s
	}
	for _, k := range random.Perm(len(choices)) {
		completed := complete(random, slices.Concat(names, choices[k:k+1]), conflicts)
		if completed != nil {
			return completed
		}
	}
	return nil
}
