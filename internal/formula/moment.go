package formula

// Moment is a constant that a formula sets against the bare time, as T is in t < T, min(t, T), T - t and t/T.
type Moment struct {
	Value float64
	// Compared is true in a comparison, a min or a max, where the constant can only be a time. In
	// arithmetic it may be something else, as the level B is in B - t.
	Compared bool
}

// noteMoment reports one of two operands to the scope if it is a constant and the other is the bare time.
func (c *compiler) noteMoment(a, b term, compared bool) {
	if c.Moment == nil {
		return
	}
	if a.constant() {
		a, b = b, a
	}
	if a.id == c.ids[recipe{operation: "t"}] && b.constant() {
		c.Moment(Moment{Value: b.at(0, 0), Compared: compared})
	}
}
