package rank

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
)

// Meaning is what embedding models make of one brief.
type Meaning struct {
	// Entries says how like the brief each entry of the planner's knowledge is, and products how like each product is.
	// Unrelated texts have a likeness near 0, and a product made for the brief 0.3 to 0.6.
	Entries, products []float32
	// Lead is the brief's weightiest passage.
	Lead string
}

// With embeddings, a product's relevance is textWorth of that of its words, and likenessWorth of its likeness above likenessFloor.
const (
	textWorth     = 0.7
	likenessWorth = 1.3
	likenessFloor = 0.05
)

// leastPassage is the share of the best passage's weight under which the models do not read another.
const leastPassage = 0.45

// longestBrief is how many bytes of a brief the models read. It bounds their work, and is about what they were trained on.
const longestBrief = 640

// Read has the models read a brief, which must have passages.
func (a *Atlas) Read(ctx context.Context, b *brief.Brief) (*Meaning, error) {
	passages := weightiest(b.Passages)
	text := clipped(strings.Join(passages, ". "), longestBrief)
	probes := make([]probe, len(a.charts))
	models, ctx := errgroup.WithContext(ctx)
	for i, c := range a.charts {
		models.Go(func() error {
			vectors, err := c.Embed(ctx, []string{text})
			if err == nil {
				probes[i] = c.probe(vectors[0])
			}
			return err
		})
	}
	if err := models.Wait(); err != nil {
		return nil, err
	}
	m := &Meaning{Entries: make([]float32, len(a.charts[0].entries)), products: make([]float32, a.Index.Len()), Lead: passages[0]}
	for i, share := range shares(a.charts, b.Language == lexicon.English) {
		probes[i].measure(a.charts[i].entries, share, m.Entries)
		probes[i].measure(a.products[i], share, m.products)
	}
	return m, nil
}

// weightiest returns the passages that say most, the best first.
func weightiest(passages []brief.Passage) (texts []string) {
	passages = slices.Clone(passages)
	slices.SortStableFunc(passages, func(x, y brief.Passage) int { return cmp.Compare(y.Weight, x.Weight) })
	for _, p := range passages {
		if p.Weight >= leastPassage*passages[0].Weight {
			texts = append(texts, p.Text)
		}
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

// Likeness returns how like the brief a product is.
func (m *Meaning) Likeness(position int) float32 { return m.products[position] }

// blend returns a product's relevance, from that of its words and its likeness to the brief.
func (m *Meaning) blend(text float32, position uint32) float32 {
	if m == nil {
		return text
	}
	return max(textWorth*text+likenessWorth*(m.products[position]-likenessFloor), 0)
}
