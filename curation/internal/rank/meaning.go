package rank

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/internal/tune"
)

// Meaning is what embedding models make of one brief.
type Meaning struct {
	// Entries says how like the brief each entry of the planner's knowledge is, and products how like each product is.
	Entries, products []float32
	lead              string
}

var (
	wholeShare    = tune.F("wholeShare", 0.6)
	passagePower  = tune.F("passagePower", 1)
	secondModel   = tune.F("secondModel", 0.4)
	englishAbroad = tune.F("englishAbroad", 0.25)
	likenessWorth = tune.F("likenessWorth", 1.3)
	likenessFloor = tune.F("likenessFloor", 0.05)
	textWorth     = tune.F("textWorth", 0.7)
)

// These bound the work of the models on a long brief, in bytes of its weightiest passages.
const (
	maxPassages    = 6
	longestPassage = 320
	longestWhole   = 640
	leastPassage   = 0.3
)

// Read has the models read a brief. It returns nil when the brief has nothing for them.
func (a *Atlas) Read(ctx context.Context, b *brief.Brief) (*Meaning, error) {
	passages := weightiest(b.Passages)
	if len(passages) == 0 {
		return nil, nil
	}
	m := &Meaning{Entries: make([]float32, a.entries), products: make([]float32, a.Index.Len()), lead: passages[0].Text}
	shares := a.shares(b.Language == brief.English)
	vectors, failures := make([][]meaning.Vector, len(a.charts)), make([]error, len(a.charts))
	var models sync.WaitGroup
	for i, c := range a.charts {
		models.Go(func() { vectors[i], failures[i] = c.Embed(ctx, textsOf(passages)) })
	}
	models.Wait()
	for i, c := range a.charts {
		if failures[i] != nil {
			return nil, failures[i]
		}
		probes := c.probes(vectors[i], passages)
		for at, point := range c.entries {
			m.Entries[at] += shares[i] * point.likeness(probes)
		}
		for position, point := range c.products {
			m.products[position] += shares[i] * point.likeness(probes)
		}
	}
	return m, nil
}

// shares returns each model's say. One that reads only English reads it better, and little else.
func (a *Atlas) shares(english bool) []float32 {
	shares, sum := make([]float32, len(a.charts)), float32(0)
	for i, c := range a.charts {
		switch shares[i] = 1; {
		case english && c.Multilingual():
			shares[i] = *secondModel
		case !english && !c.Multilingual():
			shares[i] = *englishAbroad
		}
		sum += shares[i]
	}
	for i := range shares {
		shares[i] /= sum
	}
	return shares
}

// weightiest returns the passages that say most, the best first.
func weightiest(all []brief.Passage) (passages []brief.Passage) {
	all = slices.Clone(all)
	slices.SortStableFunc(all, func(x, y brief.Passage) int { return cmp.Compare(y.Weight, x.Weight) })
	for _, p := range all {
		if len(passages) < maxPassages && p.Weight >= leastPassage*all[0].Weight {
			passages = append(passages, brief.Passage{Text: clipped(p.Text, longestPassage), Weight: p.Weight / all[0].Weight})
		}
	}
	return passages
}

// textsOf returns each passage and then, if there are several, all of them as one.
func textsOf(passages []brief.Passage) (texts []string) {
	for _, p := range passages {
		texts = append(texts, p.Text)
	}
	if len(texts) > 1 {
		texts = append(texts, clipped(strings.Join(texts, ". "), longestWhole))
	}
	return texts
}

// clipped cuts a text at the last space within so many bytes.
func clipped(text string, most int) string {
	if len(text) <= most {
		return text
	}
	if space := strings.LastIndexByte(text[:most], ' '); space > most/2 {
		most = space
	}
	return strings.ToValidUTF8(text[:most], "")
}

// probe is a text of a brief, as seen from a chart's centre.
type probe struct {
	from   meaning.Vector
	offset float32 // from · centre
	weight float32
}

// probes returns the passages and then the whole.
func (c *chart) probes(vectors []meaning.Vector, passages []brief.Passage) []probe {
	probes := make([]probe, len(vectors))
	for i, v := range vectors {
		from := c.direction(v)
		probes[i] = probe{from: from, offset: from.Dot(c.centre), weight: 1}
		if i < len(passages) {
			probes[i].weight = pow(passages[i].Weight, *passagePower)
		}
	}
	return probes
}

// likeness blends a point's cosine to the whole brief with that to its closest passage.
func (p point) likeness(probes []probe) float32 {
	if p.vector == nil {
		return 0
	}
	whole := p.cosine(probes[len(probes)-1])
	if len(probes) == 1 {
		return whole
	}
	best := float32(-1)
	for _, passage := range probes[:len(probes)-1] {
		best = max(best, passage.weight*p.cosine(passage))
	}
	return *wholeShare*whole + (1-*wholeShare)*best
}

// blend returns a product's relevance, from that of its words and its likeness to the brief.
func (m *Meaning) blend(text float32, position uint32) float32 {
	if m == nil {
		return text
	}
	return max(*textWorth*text+*likenessWorth*(m.products[position]-*likenessFloor), 0)
}

// Lead returns the brief's weightiest passage.
func (m *Meaning) Lead() string {
	if m == nil {
		return ""
	}
	return m.lead
}
