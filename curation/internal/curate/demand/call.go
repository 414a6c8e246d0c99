package demand

import (
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/internal/adcp"
)

// Call is what one refine call has said of products, and so where its searches may look.
type Call struct {
	*curate.Market
	Request *adcp.GetProductsRequest
	// Campaign is what the call shows of the campaign: its proposals' brief, and its products' subjects.
	Campaign *curate.Want
	// Pinned are the products that the call includes, which no direction may remove.
	Pinned []curate.Pick
	// Omitted are the positions of those that it leaves out.
	Omitted map[int]bool
	// Barred are the products that the request's direction does not want.
	Barred   Set
	searches int
}

// maxSearches bounds the searches of the index that one call can cause.
const maxSearches = 150

// MaySearch counts some searches, and reports whether the call may still make them.
func (call *Call) MaySearch(n int) bool {
	call.searches += n
	return !call.SearchedOut()
}

// SearchedOut reports whether the call has been refused a search.
func (call *Call) SearchedOut() bool { return call.searches > maxSearches }

// Includes reports whether the call includes the product at a position.
func (call *Call) Includes(position int) bool {
	return slices.ContainsFunc(call.Pinned, func(p curate.Pick) bool { return p.Position == position })
}

// Search returns up to n products of a group that pass accept and that the call does not rule out, the closest to a
// campaign first. An empty group is any product.
func (call *Call) Search(campaign *curate.Want, g *Group, n int, accept Set) []curate.Pick {
	if !call.MaySearch(max(len(g.Kinds), 1)) {
		return nil
	}
	return call.find(campaign, g, n, func(position int) bool { return !call.Omitted[position] && !call.Barred(position) && accept(position) })
}

// find returns up to n products of a group that pass accept, the closest to the context first.
// An empty group is any product.
func (call *Call) find(campaign *curate.Want, g *Group, n int, accept Set) (found []curate.Pick) {
	for _, position := range g.Named {
		if accept(position) {
			found = append(found, curate.Pick{Position: position, Product: call.Product(position), Reason: "Asked for by name."})
		}
	}
	kinds := g.Kinds
	if g.IsZero() {
		kinds = []change.Kind{{Brief: new(brief.Brief)}}
	}
	for _, k := range kinds {
		is, _ := call.kindOf(k)
		if is == nil && !g.IsZero() {
			continue
		}
		w := narrowed(campaign, k)
		chosen, _ := call.Choose(w, max(n/len(kinds), 1), func(position int) bool {
			had := slices.ContainsFunc(found, func(p curate.Pick) bool { return p.Position == position })
			return !had && (is == nil || is(position)) && accept(position)
		})
		for _, c := range chosen {
			// Once some suit the context, those that do not are padding.
			if best := chosen[0].Match.Text; best < curate.Telling/2 || c.Match.Text >= best/2 {
				found = append(found, c.Pick)
			}
		}
	}
	return found
}

// narrowed returns a search for one kind of product, which the context only orders and confines.
func narrowed(w *curate.Want, k change.Kind) *curate.Want {
	narrow, b := *w, *k.Brief
	narrow.Brief, narrow.Within = &b, k.Channels()
	b.Terms = slices.Clone(b.Terms)
	b.Trade = true
	b.Thrifty = w.Thrifty
	narrow.Lean(w.Brief)
	if len(b.Places) == 0 {
		b.Places = w.Places
	}
	// What the buyer asks for now overrides what the brief once ruled out.
	b.Not = brief.Exclusions{Places: w.Not.Places, Models: w.Not.Models, Channels: w.Not.Channels}
	if asked := k.Channels(); asked != 0 && asked&^w.Not.Channels == 0 {
		b.Not.Channels = 0
	}
	if len(k.Topics)+len(k.Features) == 0 {
		b.Not.Keys = w.Not.Keys
	}
	return &narrow
}
