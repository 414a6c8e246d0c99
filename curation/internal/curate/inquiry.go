package curate

import (
	"context"
	"strings"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/internal/adcp"
)

// Inquiry is a brief that has been read, and not yet answered.
type Inquiry struct {
	market  *Market
	request *adcp.GetProductsRequest
	read    *brief.Brief
	meaning *rank.Meaning
	want    *Want
}

// Read reads a request's brief.
func Read(m Market, r *adcp.GetProductsRequest) *Inquiry {
	q := &Inquiry{market: &m, request: r, read: brief.Parse(m.Vocabulary, r.Brief, m.Today())}
	q.settle()
	return q
}

// settle lays the request's filters over the reading.
func (q *Inquiry) settle() {
	r, f := q.request, &q.request.Filters
	steered := len(f.Channels)+len(f.Countries)+len(f.FormatIDs) > 0 || f.BudgetRange != nil || f.DeliveryType != "" || r.Catalog != nil
	q.want = q.market.wantOf(q.read, r)
	q.want.Meaning = q.meaning
	q.want.Trade = q.want.Trade || steered || strings.TrimSpace(r.Brief) == ""
}

// HasWords reports whether the brief says anything that an embedding model could read.
func (q *Inquiry) HasWords() bool { return len(q.read.Passages) > 0 }

// Match has embedding models read the brief too. The atlas is that of the market's index. After an error, nothing has changed.
func (q *Inquiry) Match(ctx context.Context, atlas *rank.Atlas) error {
	if !q.HasWords() {
		return nil
	}
	found, err := atlas.Read(ctx, q.read)
	if err != nil {
		return err
	}
	again := brief.Reconsidered(q.market.Vocabulary, q.read, found.Entries)
	if len(again.Topics) == 0 {
		// The models know of no subject in it, so they count only if some product is plainly like it.
		if !q.market.hasAlike(found) {
			return nil
		}
		again.Topics = []string{found.Lead}
	}
	q.market.Index = atlas.Index
	q.meaning = found
	q.read = again
	q.settle()
	return nil
}

// From a likeness of alike, a product is about what a brief is about. From plainlyAlike, that needs no word to bear it out.
const (
	alike        = 0.25
	plainlyAlike = 0.35
)

func (m *Market) hasAlike(found *rank.Meaning) bool {
	for position := range m.Index.Len() {
		if found.Likeness(position) >= plainlyAlike && m.Allows(position) {
			return true
		}
	}
	return false
}
