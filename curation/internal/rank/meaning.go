package rank

type Meaning struct{}

func (m *Meaning) Nearest(position int) string { return "" }

// Holds returns how strongly a product has a term, from 0 to 1.
func (x *Index) Holds(q Query, position int, key string) float32 { return x.Weight(position, key) }

// Exactness is how squarely a product is about one of the themes that a brief wants most, from 0 to 1.
func (x *Index) Exactness(q Query, position int) (best float32) {
	const leading = 0.85
	var most float32
	for _, t := range q.Terms {
		if t.IsTheme() {
			most = max(most, t.Weight)
		}
	}
	for _, t := range q.Terms {
		if t.IsTheme() && t.Weight >= leading*most || t.Weight > 1 {
			best = max(best, x.Holds(q, position, t.Key))
		}
	}
	return best
}
