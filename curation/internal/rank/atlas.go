package rank

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/curation/internal/product"
)

// Atlas is an inventory and the planner's knowledge as embedding models see them. It never changes.
type Atlas struct {
	// Index has the subjects that the models find in each product, beside those of its words.
	Index  *Index
	charts []*chart
	// products are by chart, and then by position.
	products [][]point
}

// longestProduct is how many bytes of a product's description the models read. What it is about comes first.
const longestProduct = 400

// textOf returns what an embedding model reads of a product.
func textOf(p *product.Product) string {
	text := clipped(p.Name+". "+p.Description, longestProduct)
	if tags := slices.Concat(p.Seller.Topics, p.Seller.Audiences); len(tags) > 0 {
		text += " " + clipped(strings.Join(tags, ", "), longestProduct/4)
	}
	return text
}

// Texts returns all that an atlas of some products needs embedded, the most needed first.
func Texts(products []*product.Product, v *lexicon.Vocabulary) (texts []string) {
	for _, entry := range v.Entries() {
		texts = append(texts, entry.Text)
	}
	for _, p := range products {
		texts = append(texts, textOf(p))
	}
	return texts
}

// Surveyor makes atlases, and keeps what need not be worked out again. Its zero value is ready, and safe for concurrent use.
type Surveyor struct {
	mu sync.Mutex
	// atlas was made from this index, and from these generations of these spaces.
	atlas       *Atlas
	index       *Index
	spaces      []meaning.Space
	generations []uint64
	// subjects are those that atlas's models found, by product text.
	subjects map[string][]finding
}

// finding is a theme that the models find in a product.
type finding struct {
	key    string
	weight float32
}

// Atlas returns that of an index and its products, from the vectors that there are. It is
// nil until some model has embedded the planner's knowledge, by which all else is placed.
func (s *Surveyor) Atlas(x *Index, products []*product.Product, spaces []meaning.Space) *Atlas {
	s.mu.Lock()
	defer s.mu.Unlock()
	generations := make([]uint64, len(spaces))
	for i, space := range spaces {
		generations[i] = space.Generation()
	}
	if x != s.index || !slices.Equal(spaces, s.spaces) || !slices.Equal(generations, s.generations) {
		s.atlas = s.survey(x, products, spaces)
		s.index = x
		s.spaces = spaces
		s.generations = generations
	}
	return s.atlas
}

func (s *Surveyor) survey(x *Index, products []*product.Product, spaces []meaning.Space) *Atlas {
	a, entries := new(Atlas), x.vocabulary.Entries()
	for _, space := range spaces {
		if c := chartOf(space, entries); c != nil {
			a.charts = append(a.charts, c)
			a.products = append(a.products, make([]point, len(products)))
		}
	}
	if len(a.charts) == 0 {
		return nil
	}
	known := s.subjects
	if s.atlas == nil || !slices.EqualFunc(a.charts, s.atlas.charts, func(now, before *chart) bool { return now.Space == before.Space }) {
		known = nil
	}
	s.subjects = make(map[string][]finding, len(products))
	found := make([][]finding, len(products))
	for position, p := range products {
		text := textOf(p)
		if !a.place(position, text) {
			continue
		}
		found[position] = known[text]
		if found[position] == nil {
			found[position] = a.subjectsOf(position, entries)
		}
		s.subjects[text] = found[position]
	}
	a.Index = x.with(found)
	return a
}

// place puts a product on each chart, and reports whether every model has embedded it.
func (a *Atlas) place(position int, text string) (whole bool) {
	whole = true
	for i, c := range a.charts {
		a.products[i][position] = c.point(text)
		whole = whole && a.products[i][position].vector != nil
	}
	return whole
}

// A subject's weight rises to subjectWorth as its likeness goes from subjectFloor to subjectFull, and
// falls by e for each subjectFall by which it is less like the product than the likest is.
const (
	subjectWorth = 0.85
	subjectFloor = 0.15
	subjectFull  = 0.45
	subjectFall  = 0.1
	// subjectParent is the share of that weight which the subject's parents take.
	subjectParent = 0.7
	leastFinding  = 0.1
)

// subjectsOf returns the subjects that a product is most like, and their parents. It is never nil.
func (a *Atlas) subjectsOf(position int, entries []lexicon.Entry) []finding {
	subjects := slices.IndexFunc(entries, func(e lexicon.Entry) bool { return len(e.Keys) == 0 })
	likeness := make([]float32, subjects)
	for i, share := range shares(a.charts, true) {
		c := a.charts[i]
		c.probe(a.products[i][position].vector).measure(c.entries[:subjects], share, likeness)
	}
	found, top := []finding{}, slices.Max(likeness)
	for at, like := range likeness {
		weight := subjectWorth * min((like-subjectFloor)/(subjectFull-subjectFloor), 1)
		weight *= float32(math.Exp(float64((like - top) / subjectFall)))
		if weight < leastFinding {
			continue
		}
		found = append(found, finding{entries[at].Keys[0], weight})
		for _, parent := range entries[at].Keys[1:] {
			found = append(found, finding{parent, weight * subjectParent})
		}
	}
	return found
}

// with returns an index whose themes take in what the models found, by position. Words and models that agree make a theme surer.
func (x *Index) with(found [][]finding) *Index {
	weights := map[string]map[uint32]float32{}
	for position, findings := range found {
		for _, f := range findings {
			if weights[f.key] == nil {
				weights[f.key] = map[uint32]float32{}
			}
			weights[f.key][uint32(position)] = max(weights[f.key][uint32(position)], f.weight)
		}
	}
	next := *x
	next.themes = make(map[string][]posting, len(weights))
	for key, byPosition := range weights {
		for _, p := range x.written(key) {
			byWords := float32(p.weight()) / fullWeight
			byPosition[p.position()] = 1 - (1-byWords)*(1-byPosition[p.position()])
		}
		list := make([]posting, 0, len(byPosition))
		for position, weight := range byPosition {
			list = append(list, postingOf(position, weight))
		}
		slices.Sort(list)
		next.themes[key] = list
	}
	return &next
}
