package facts

// reason is one thing that may speak for a reading or, with a weight under 0, against it.
type reason struct {
	holds  bool
	weight int
}

// weigh adds up the reasons that hold.
func weigh(reasons []reason) (likelihood int) {
	for _, r := range reasons {
		if r.holds {
			likelihood += r.weight
		}
	}
	return likelihood
}
