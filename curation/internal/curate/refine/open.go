package refine

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/ask"
	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

// maxOpenAsks bounds the calls to a language model that one refine can cause.
const maxOpenAsks = 8

// builtInOnly are the changes that a model is not asked about: those about prices, and those that it has no way to state.
var builtInOnly = []change.Op{
	change.Discount, change.CapPrice, change.Dearer, change.CapBudget, change.These, change.AddThese, change.Combine,
	change.Standard, change.Capping, change.SameChannel, change.OtherChannel,
}

// OpenAsk is an ask that a language model may read.
type OpenAsk struct {
	// Entry is its place in the request's refine.
	Entry int
	Text  string
	change.Context
	// Currency is that of its plan, and empty when the call has none.
	Currency string
	// ChannelsOf has the channels of the products that it may refer to, by id.
	ChannelsOf map[string][]string
}

// OpenAsks returns the first asks about the request or a proposal that a model may read. Drafts is as for Refine.
func OpenAsks(m curate.Market, r *adcp.GetProductsRequest, drafts map[string]plan.Draft) (asks []OpenAsk) {
	tried := 0
	for i, entry := range r.Refine {
		if entry.Scope == adcp.ScopeProduct || entry.Action == adcp.ActionOmit || strings.TrimSpace(entry.Ask) == "" {
			continue
		}
		if tried == maxOpenAsks {
			break
		}
		tried++
		open := openAsk(&m, r, i, drafts)
		builtIn := ask.Read(m.Vocabulary, open.Text, open.Context)
		if !slices.ContainsFunc(builtIn, func(c change.Change) bool { return slices.Contains(builtInOnly, c.Op) }) {
			asks = append(asks, open)
		}
	}
	return asks
}

// openAsk takes an ask that names no proposal to be about the call's first.
func openAsk(m *curate.Market, r *adcp.GetProductsRequest, entry int, drafts map[string]plan.Draft) OpenAsk {
	text := r.Refine[entry].Ask
	d, named := drafts[r.Refine[entry].ProposalID]
	for i := 0; !named && i < len(r.Refine); i++ {
		if r.Refine[i].Action != adcp.ActionOmit {
			d, named = drafts[r.Refine[i].ProposalID]
		}
	}
	ask := OpenAsk{Entry: entry, Text: text, Context: ContextOf(m, text, d), Currency: d.Currency, ChannelsOf: map[string][]string{}}
	for _, other := range r.Refine {
		if position, visible := m.Find(other.ProductID); visible && m.Allows(position) && other.Action != adcp.ActionOmit {
			ask.Products = withName(ask.Products, change.ProductName{ID: other.ProductID, Name: m.Product(position).Name, Shown: true})
		}
	}
	for _, p := range ask.Products {
		if position, visible := m.Find(p.ID); visible {
			ask.ChannelsOf[p.ID] = m.Index.Channels(position).IDs()
		}
	}
	return ask
}
