package rank

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/tune"
)

// Atlas is an inventory and the planner's knowledge as embedding models see them. It never changes.
type Atlas struct {
	// Index has the subjects that the models find in each product, beside those of its words.
	Index   *Index
	charts  []*chart
	entries int
}

// chart is one model's part of an atlas.
type chart struct {
	meaning.Space
	// centre is what all such texts have in common. Likeness is measured from there.
	centre            meaning.Vector
	entries, products []point
}

// point is a text's vector, which is nil until it has been embedded, and its distance from the centre.
type point struct {
	vector   meaning.Vector
	distance float32
}

func (p point) cosine(to probe) float32 { return (to.from.Dot(p.vector) - to.offset) / p.distance }

// longestProduct is how many bytes of a product's text the models read. What it is about comes first.
const longestProduct = 400

// TextOf returns what an embedding model reads of a product.
func TextOf(p *product.Product) string {
	text := clipped(p.Name+". "+p.Description, longestProduct)
	if tags := slices.Concat(p.Seller.Topics, p.Seller.Audiences); len(tags) > 0 {
		text += " " + clipped(strings.Join(tags, ", "), longestProduct/4)
	}
	return text
}

// Texts returns all that an atlas of some products needs embedded, the most needed first.
func Texts(products []*product.Product, v *brief.Vocabulary) (texts []string) {
	for _, entry := range v.Entries() {
		texts = append(texts, entry.Text)
	}
	for _, p := range products {
		texts = append(texts, TextOf(p))
	}
	return texts
}

// Chart returns the atlas of an index's products, from the vectors that there are. It is
// nil until some model has embedded the planner's knowledge, by which all else is placed.
func (x *Index) Chart(products []*product.Product, spaces []meaning.Space) *Atlas {
	entries := x.vocabulary.Entries()
	a := &Atlas{entries: len(entries)}
	for _, space := range spaces {
		if c := chartOf(space, entries, products); c != nil {
			a.charts = append(a.charts, c)
		}
	}
	if len(a.charts) == 0 {
		return nil
	}
	a.Index = x.with(a.subjects(entries, x.Len()))
	return a
}

var productCentre = tune.F("productCentre", 0.5)

func chartOf(space meaning.Space, entries []brief.Entry, products []*product.Product) *chart {
	c := &chart{Space: space, entries: make([]point, len(entries)), products: make([]point, len(products))}
	var known, public []meaning.Vector
	for i, entry := range entries {
		if c.entries[i].vector = space.Stored(entry.Text); c.entries[i].vector == nil {
			return nil
		}
		known = append(known, c.entries[i].vector)
	}
	for i, p := range products {
		// Only what anyone may see shapes the centre, so that a ranking tells nothing of the rest.
		if c.products[i].vector = space.Stored(TextOf(p)); c.products[i].vector != nil && p.VisibleTo("") {
			public = append(public, c.products[i].vector)
		}
	}
	// A few products would each pull the centre to themselves.
	const few = 30
	share := *productCentre * float32(len(public)) / float32(len(public)+few)
	c.centre = make(meaning.Vector, len(known[0]))
	addMean(c.centre, known, 1-share)
	addMean(c.centre, public, share)
	squared := c.centre.Dot(c.centre)
	for _, points := range [...][]point{c.entries, c.products} {
		for i, p := range points {
			points[i].distance = max(sqrt(1-2*p.vector.Dot(c.centre)+squared), 1e-3)
		}
	}
	return c
}

func addMean(to meaning.Vector, vectors []meaning.Vector, share float32) {
	for _, v := range vectors {
		for i := range min(len(v), len(to)) {
			to[i] += share * v[i] / float32(len(vectors))
		}
	}
}

func sqrt(x float32) float32   { return float32(math.Sqrt(float64(max(x, 0)))) }
func pow(x, y float32) float32 { return float32(math.Pow(float64(x), float64(y))) }

// direction returns the unit vector from the centre towards a text.
func (c *chart) direction(v meaning.Vector) meaning.Vector {
	from := make(meaning.Vector, len(v))
	for i := range min(len(v), len(c.centre)) {
		from[i] = v[i] - c.centre[i]
	}
	length := max(sqrt(from.Dot(from)), 1e-3)
	for i := range from {
		from[i] /= length
	}
	return from
}

var (
	subjectFloor  = tune.F("subjectFloor", 0.15)
	subjectFull   = tune.F("subjectFull", 0.45)
	subjectFall   = tune.F("subjectFall", 0.1)
	subjectParent = tune.F("subjectParent", 0.7)
	subjectWorth  = tune.F("subjectWorth", 0.85)
	wordDoubt     = tune.F("wordDoubt", 0.7)
	wordSure      = tune.F("wordSure", 0.25)
)

// finding is what the models make of the subjects of every product.
type finding struct {
	// likeness is by subject, and then by position. It is nil for a subject that is not one of the table's.
	likeness map[string][]float32
	// weights are by theme, and then by position.
	weights map[string]map[uint32]float32
	seen    []bool
}

// subjects finds the subjects that each product is most like.
func (a *Atlas) subjects(entries []brief.Entry, products int) finding {
	f := finding{likeness: map[string][]float32{}, weights: map[string]map[uint32]float32{}, seen: make([]bool, products)}
	subjects := slices.IndexFunc(entries, func(e brief.Entry) bool { return len(e.Keys) == 0 })
	for _, entry := range entries[:subjects] {
		f.likeness[entry.Keys[0]] = make([]float32, products)
	}
	shares, likeness := a.shares(true), make([]float32, subjects)
	for position := range products {
		clear(likeness)
		for i, c := range a.charts {
			if v := c.products[position].vector; v != nil {
				f.seen[position] = true
				from := c.direction(v)
				to := probe{from: from, offset: from.Dot(c.centre)}
				for at := range likeness {
					likeness[at] += shares[i] * c.entries[at].cosine(to)
				}
			}
		}
		top := slices.Max(likeness)
		for at, like := range likeness {
			f.likeness[entries[at].Keys[0]][position] = like
			weight := *subjectWorth * min((like-*subjectFloor)/(*subjectFull-*subjectFloor), 1) * float32(math.Exp(float64((like-top) / *subjectFall)))
			for _, key := range entries[at].Keys {
				if weight < 0.1 {
					break
				}
				if f.weights[key] == nil {
					f.weights[key] = map[uint32]float32{}
				}
				share := float32(1)
				if key != entries[at].Keys[0] {
					share = *subjectParent
				}
				f.weights[key][uint32(position)] = max(f.weights[key][uint32(position)], weight*share)
			}
		}
	}
	return f
}

// with returns an index whose themes take in a finding: one that the models see in a product
// gains, and one that only a stray word gave it loses. What rules products out stays.
func (x *Index) with(f finding) *Index {
	next := *x
	next.themes, next.private = map[string][]posting{}, maps.Clone(x.private)
	for key, likeness := range f.likeness {
		weights := f.weights[key]
		if weights == nil {
			weights = map[uint32]float32{}
		}
		for _, p := range x.list(key) {
			byWords, found := float32(p.weight())/fullWeight, weights[p.position()]
			if f.seen[p.position()] && found == 0 {
				byWords *= *wordDoubt + (1-*wordDoubt)*min(max(likeness[p.position()] / *wordSure, 0), 1)
			}
			weights[p.position()] = 1 - (1-byWords)*(1-found)
		}
		list := make([]posting, 0, len(weights))
		for position, weight := range weights {
			list = append(list, posting(position<<weightBits|uint32(min(weight, 1)*fullWeight+0.5)))
		}
		slices.Sort(list)
		next.themes[key] = list
	}
	return &next
}
