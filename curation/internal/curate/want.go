package curate

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/split"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/internal/adcp"
)

// Want is a brief with the request's filters laid over it.
type Want struct {
	rank.Query
	Filters *adcp.Filters
	// Spend is in Query.Currency, and zero when none was given.
	Spend decimal.Decimal
	// Ceiling is the most that the buyer would spend, and zero when unknown.
	Ceiling decimal.Decimal
	// Dates is empty when the filters' dates have passed.
	Dates plan.Flight
	// Dated is false for the default flight. Lapsed says that the brief's own dates have.
	Dated, Lapsed bool
	// Caveats are what had to be assumed.
	Caveats []string
	// Fits says how well each chosen product suits it, by position, from 1 for the best.
	// It is nil for a brief that says nothing of subjects.
	Fits map[int]float32
}

// ReadWant reads a brief, and lays a request's filters over it.
func (m *Market) ReadWant(text string, r *adcp.GetProductsRequest) *Want {
	return m.wantOf(brief.Parse(m.Vocabulary, text, m.Today()), r)
}

// wantOf leaves the reading as it is, and changes a copy.
func (m *Market) wantOf(read *brief.Brief, r *adcp.GetProductsRequest) *Want {
	b := *read
	b.Media = slices.Clone(b.Media)
	b.Places = slices.Clone(b.Places)
	b.Terms = slices.Clone(b.Terms)
	w := &Want{Query: rank.Query{Brief: &b}, Filters: &r.Filters}
	w.yieldToFilters()
	w.excludeNamed(m)
	if w.Delivery == "" && len(r.PreferredDeliveryTypes) > 0 {
		w.Delivery = r.PreferredDeliveryTypes[0]
	}
	w.SettleFlight(m.Today())
	w.settleBudget(m)
	w.promoteUnknown(m)
	if hints := hintsOf(r); hints != "" && len(w.Topics) == 0 {
		w.Lean(brief.Parse(m.Vocabulary, hints, m.Today()))
	}
	return w
}

// excludeNamed rules out the products that the brief denies by name.
func (w *Want) excludeNamed(m *Market) {
	for _, name := range w.Not.Names {
		if key := m.Index.Named(name, m.Allowed); key != "" {
			w.Not.Keys = append(slices.Clip(w.Not.Keys), key)
			w.Not.Labels = append(slices.Clip(w.Not.Labels), name)
		}
	}
}

// asksFor reports whether a product is in a channel that the brief names, or has a format that it names in place of one.
func (w *Want) asksFor(m *Market, position int) bool {
	channels := m.Index.Channels(position)
	if channels.Has(w.Channels()) {
		return true
	}
	// Only its subject makes such a product worth leaving the channel for.
	return !w.OnlyMedia && len(w.Split) == 0 && len(w.Topics) > 0 && channels.Has(online) &&
		slices.ContainsFunc(w.Formats, func(key string) bool { return m.Index.HasFormat(position, key) })
}

// InMedia returns the picks that a budget may go to: those in the channels asked for, or else in the nearest to those, or else all.
func InMedia[S ~[]P, P interface{ position() int }](m *Market, w *Want, picks S) S {
	if w.OpenMedia {
		return picks
	}
	if asked := slices.DeleteFunc(slices.Clone(picks), func(p P) bool { return !w.asksFor(m, p.position()) }); len(asked) > 0 {
		return asked
	}
	var nearest channel.Set
	for _, medium := range w.Media {
		nearest |= medium.Near
	}
	if near := slices.DeleteFunc(slices.Clone(picks), func(p P) bool { return !m.Index.Channels(p.position()).Has(nearest) }); len(near) > 0 {
		return near
	}
	return picks
}

// online are the channels that share formats.
var online = channel.Of("display", "social", "email", "gaming", "retail_media")

// hintsOf returns what a request says of the advertiser outside its brief.
func hintsOf(r *adcp.GetProductsRequest) string {
	var hints []string
	if r.Brand != nil {
		hints = append(hints, r.Brand.Industries...)
	}
	if r.Catalog != nil {
		hints = append(append(hints, r.Catalog.Query, r.Catalog.Category), r.Catalog.Tags...)
	}
	for _, k := range r.Filters.Keywords {
		hints = append(hints, k.Keyword)
	}
	const most = 32
	return strings.Join(hints[:min(len(hints), most)], ". ")
}

// Lean lets another text's terms order the products, without ruling any out.
func (w *Want) Lean(other *brief.Brief) {
	for _, t := range other.Terms {
		if t.Kind != brief.Nearby && !slices.ContainsFunc(w.Terms, func(old brief.Term) bool { return old.Key == t.Key }) {
			w.Terms = append(w.Terms, brief.Term{Key: t.Key, Weight: t.Weight / 3, Label: t.Label, Suits: t.Suits, Kind: brief.Quality})
		}
	}
}

// soleWord is the weight of a word that is all there is to go by, which makes it worth about as much as a theme.
const soleWord = 3

// promoteUnknown gives a brief with no topic one for each word that the vocabulary lacks but the inventory features.
func (w *Want) promoteUnknown(m *Market) {
	if len(w.Topics) > 0 {
		return
	}
	for i := range w.Terms {
		if t := &w.Terms[i]; t.Kind == brief.Unknown && len(w.Topics) < brief.MaxTopics && m.Index.Prominent(t.Key, m.Allowed) {
			t.Kind = brief.Written
			t.Topics = 1 << len(w.Topics)
			w.Topics = append(w.Topics, t.Label)
			t.Weight = soleWord
		}
	}
}

// yieldToFilters forgets whatever the text says that a filter decides.
func (w *Want) yieldToFilters() {
	f := w.Filters
	if channels := channel.Of(f.Channels...); channels != 0 {
		if channels&^w.Not.Channels == 0 {
			w.Not.Channels = 0
		}
		w.Media = slices.DeleteFunc(w.Media, func(m channel.Medium) bool { return !m.Channels.Has(channels) })
		if slices.ContainsFunc(w.Split, func(p split.Portion) bool { return !p.Channels.Has(channels) }) {
			w.Split = nil
			w.Caveats = append(w.Caveats, "the filters rule out a channel of the stated split, so it was not followed")
		}
	}
	if len(f.Countries)+len(f.Regions)+len(f.Metros)+len(f.PostalAreas)+len(f.GeoProximity) > 0 {
		w.Not.Places = nil
		w.Places = slices.DeleteFunc(w.Places, func(p *lexicon.Place) bool {
			return len(f.Regions)+len(f.Metros)+len(f.PostalAreas)+len(f.GeoProximity) > 0 ||
				slices.ContainsFunc(f.Countries, func(c string) bool { return !slices.Contains(p.Countries, c) })
		})
	}
	if f.DeliveryType != "" {
		w.Delivery, w.OnlyDelivery = f.DeliveryType, false
	}
}

// WithThrift returns a copy that does, or does not, favour low prices.
func (w *Want) WithThrift(is bool) *Want {
	other, b := *w, *w.Brief
	other.Brief, b.Thrifty = &b, is
	return &other
}
