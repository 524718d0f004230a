package interval

// Map is a change of the variable x. The zero Map changes nothing.
type Map struct {
	At      func(x float64) float64
	Enclose func(x Bounds) Bounds
}

// Through returns the hints of a function that has the features of (t, x) ↦ f(t, m(x)), but other values.
func (h Hints) Through(m Map) Hints {
	through := Hints{Cost: h.Cost}
	for _, s := range h.Switches {
		mapped := s
		if m.At != nil && s.InX {
			mapped.At = func(t, x float64) float64 { return s.At(t, m.At(x)) }
		}
		if m.At != nil && s.InX && s.Enclose != nil {
			mapped.Enclose = func(t, x Bounds) Bounds { return s.Enclose(t, m.Enclose(x)) }
		}
		through.Switches = append(through.Switches, mapped)
	}
	return through
}
