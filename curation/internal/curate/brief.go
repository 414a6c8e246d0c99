package curate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/internal/adcp"
)

// Selection is the answer to a brief, before any proposal.
type Selection struct {
	Picks []Pick
	// Question is set only when the brief gives nothing to go by. Suggestions are answers to it.
	Question    string
	Suggestions []string
	// Note says what could not be found, and why.
	Note string
	// Custom says that the brief asks for a custom or bespoke package.
	Custom bool
	// Budget is zero when neither the brief nor the filters give one.
	Budget   decimal.Decimal
	Currency string
	// Flight is the one asked for, or the default. It is empty when the filters' dates have passed.
	Flight plan.Flight

	want *want // spares Propose reading the brief again
}

// Brief chooses products for a brief.
func Brief(m Market, r *adcp.GetProductsRequest) Selection {
	w := m.want(r.Brief, r)
	f := &r.Filters
	steered := len(f.Channels)+len(f.Countries)+len(f.FormatIDs) > 0 || f.BudgetRange != nil || f.DeliveryType != "" || r.Catalog != nil
	w.Trade = w.Trade || steered || strings.TrimSpace(r.Brief) == ""
	chosen, notes := m.choose(w, maxPicks, nil)
	s := Selection{Picks: picksOf(chosen), Custom: w.Custom, Budget: w.budget, Currency: cmp.Or(w.Currency, m.Currency), Flight: w.flight, want: w}
	switch {
	case len(chosen) == 0 && w.Custom && len(w.Media) == 0:
		// A bespoke package needs something to start from, whatever it is about.
		w.Topics = nil
		chosen, _ = m.choose(w, enoughPicks, nil)
		s.Picks = picksOf(chosen)
	case len(chosen) == 0 && !w.Directed() && m.stocked():
		s.Question = "What are you advertising, and to whom? A channel, a place, dates and a budget help too."
		s.Suggestions = m.suggestions()
		return s
	case len(chosen) == 0:
		notes = append(notes, m.whyNothing(w, len(notes) > 0))
	case len(w.Topics)+len(w.Media) == 0 && len(w.Unknown) > 0 && !slices.ContainsFunc(chosen, func(c choice) bool { return c.match.Text > 0 }):
		notes = append(notes, "no product mentions "+quoted(w.Unknown...)+", so this is a cross-section of the inventory")
	}
	if w.flight.Start == "" {
		notes = append(notes, "the dates in the filters have passed, so there is no proposal")
	}
	s.Note = sentences(notes...)
	return s
}

func picksOf(chosen []choice) []Pick {
	picks := make([]Pick, len(chosen))
	for i := range chosen {
		picks[i] = chosen[i].Pick
	}
	return picks
}

func (m *Market) stocked() bool {
	return m.Index.Len() > 0 && (m.Allowed == nil || !m.Allowed.IsEmpty())
}

func (m *Market) whyNothing(w *want, explained bool) string {
	var limits []string
	for _, place := range w.Places {
		limits = append(limits, "in "+place.Name)
	}
	if len(w.Not.Labels) > 0 {
		limits = append(limits, "without "+quoted(w.Not.Labels...))
	}
	switch {
	case !m.stocked():
		return "no product passes the filters"
	case len(limits) > 0:
		return "nothing fits " + brief.List(limits) + "; try a wider brief"
	case explained:
		return "try a wider brief, or list everything with buying_mode wholesale"
	}
	return "nothing fits this brief; try a wider one"
}

// suggestions returns briefs that this inventory could answer.
func (m *Market) suggestions() (briefs []string) {
	w := &want{Query: rank.Query{Brief: &brief.Brief{Trade: true}}, filters: new(adcp.Filters)}
	chosen, _ := m.choose(w, maxPicks, nil)
	for _, c := range chosen {
		text := c.Product.Name
		if topics := c.Product.Seller.Topics; len(topics) > 0 && c.match.Channels != 0 {
			text = c.match.Channels.String() + " beside " + topics[0] + " content"
		}
		if len(briefs) < enoughPicks {
			briefs = append(briefs, sentences(text+", next month"))
		}
	}
	return briefs
}
