package curate

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/split"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/internal/adcp"
)

const (
	defaultDays = 30
	// longestFlight bounds the days that a hold must be checked on.
	longestFlight = 731
	// soleWord is the weight of a word that is all there is to go by, which makes it worth about as much as a theme.
	soleWord = 3
)

// want is a brief with the request's filters laid over it.
type want struct {
	rank.Query
	filters *adcp.Filters
	// budget is in Query.Currency, and zero when none was given.
	budget decimal.Decimal
	// ceiling is the most that the buyer would spend, and zero when unknown.
	ceiling decimal.Decimal
	// flight is empty when the filters' dates have passed.
	flight plan.Flight
	// dated is false for the default flight. Passed says that the brief's own dates have.
	dated, passed bool
	// caveats are what had to be assumed.
	caveats []string
	// fits says how well each chosen product suits it, by position, from 1 for the best. It is nil for a brief that says nothing of subjects.
	fits map[int]float32
}

func (m *Market) want(text string, r *adcp.GetProductsRequest) *want {
	return m.wantOf(brief.Parse(m.Vocabulary, text, m.today()), r)
}

// wantOf leaves the reading as it is, and changes a copy.
func (m *Market) wantOf(read *brief.Brief, r *adcp.GetProductsRequest) *want {
	b := *read
	b.Media, b.Places, b.Terms = slices.Clone(b.Media), slices.Clone(b.Places), slices.Clone(b.Terms)
	w := &want{Query: rank.Query{Brief: &b}, filters: &r.Filters}
	w.yieldToFilters()
	w.excludeNamed(m)
	if w.Delivery == "" && len(r.PreferredDeliveryTypes) > 0 {
		w.Delivery = r.PreferredDeliveryTypes[0]
	}
	w.settleFlight(m.today())
	w.settleBudget(m)
	w.promoteUnknown(m)
	if hints := hintsOf(r); hints != "" && len(w.Topics) == 0 {
		w.lean(brief.Parse(m.Vocabulary, hints, m.today()))
	}
	return w
}

// excludeNamed rules out the products that the brief denies by name.
func (w *want) excludeNamed(m *Market) {
	for _, name := range w.Not.Names {
		if key := m.Index.Named(name, m.Allowed); key != "" {
			w.Not.Keys, w.Not.Labels = append(slices.Clip(w.Not.Keys), key), append(slices.Clip(w.Not.Labels), name)
		}
	}
}

// asksFor reports whether a product is in a channel that the brief names, or has a format that it names in place of one.
func (w *want) asksFor(m *Market, position int) bool {
	channels := m.Index.Channels(position)
	if channels.Has(w.Channels()) {
		return true
	}
	// Only its subject makes such a product worth leaving the channel for.
	return !w.OnlyMedia && len(w.Split) == 0 && len(w.Topics) > 0 && channels.Has(online) &&
		slices.ContainsFunc(w.Formats, func(key string) bool { return m.Index.HasFormat(position, key) })
}

// inMedia returns the picks that a budget may go to: those in the channels asked for, or else in the nearest to those, or else all.
func inMedia[S ~[]P, P interface{ position() int }](m *Market, w *want, picks S) S {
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

// lean lets another text's terms order the products, without ruling any out.
func (w *want) lean(other *brief.Brief) {
	for _, t := range other.Terms {
		if t.Kind != brief.Nearby && !slices.ContainsFunc(w.Terms, func(old brief.Term) bool { return old.Key == t.Key }) {
			w.Terms = append(w.Terms, brief.Term{Key: t.Key, Weight: t.Weight / 3, Label: t.Label, Suits: t.Suits, Kind: brief.Quality})
		}
	}
}

// promoteUnknown gives a brief with no topic one for each word that the vocabulary lacks but the inventory features.
func (w *want) promoteUnknown(m *Market) {
	if len(w.Topics) > 0 {
		return
	}
	for i := range w.Terms {
		if t := &w.Terms[i]; t.Kind == brief.Unknown && len(w.Topics) < brief.MaxTopics && m.Index.Prominent(t.Key, m.Allowed) {
			t.Kind, t.Topics, w.Topics = brief.Written, 1<<len(w.Topics), append(w.Topics, t.Label)
			t.Weight = soleWord
		}
	}
}

// yieldToFilters forgets whatever the text says that a filter decides.
func (w *want) yieldToFilters() {
	f := w.filters
	if channels := channel.Of(f.Channels...); channels != 0 {
		if channels&^w.Not.Channels == 0 {
			w.Not.Channels = 0
		}
		w.Media = slices.DeleteFunc(w.Media, func(m channel.Medium) bool { return !m.Channels.Has(channels) })
		if slices.ContainsFunc(w.Split, func(p split.Portion) bool { return !p.Channels.Has(channels) }) {
			w.Split, w.caveats = nil, append(w.caveats, "the filters rule out a channel of the stated split, so it was not followed")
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

func (w *want) settleFlight(today time.Time) {
	f := w.Flight
	if !f.Start.IsZero() && f.Days > 0 && f.Start.AddDate(0, 0, f.Days).Before(today) {
		f.End = f.Start.AddDate(0, 0, f.Days-1)
	}
	if w.passed = !f.End.IsZero() && f.End.Before(today); w.passed {
		f = calendar.Flight{Days: either(f.Start.IsZero(), 0, plan.FlightOf(f.Start, f.End).Days())}
	}
	start, end := plan.Flight{Start: w.filters.StartDate, End: w.filters.EndDate}.Dates()
	if w.dated = !f.IsZero() && !w.passed || !start.IsZero() || !end.IsZero(); !end.IsZero() && end.Before(today) {
		return
	}
	if start.IsZero() {
		if start = f.Start; !start.After(today) || !end.IsZero() && start.After(end) {
			start = today.AddDate(0, 0, 1)
		}
	}
	if start.Before(today) {
		start = today
	}
	if end.IsZero() {
		if end = f.End; end.Before(start) {
			end = start.AddDate(0, 0, cmp.Or(f.Days, defaultDays)-1)
		}
	}
	if start.After(end) {
		start = end
	}
	if last := start.AddDate(0, 0, longestFlight-1); end.After(last) {
		end, w.caveats = last, append(w.caveats, "the flight is cut to two years")
	}
	w.flight = plan.FlightOf(start, end)
}

func (w *want) settleBudget(m *Market) {
	b := w.Budget
	w.Currency, w.budget, w.ceiling = m.currency(b.Currency), middle(b.Min, b.Max), b.Max
	if b.PerDays > 0 {
		w.budget, w.ceiling = w.budget.Mul(w.periods()), w.ceiling.Mul(w.periods())
	}
	limits := w.filters.BudgetRange
	if limits == nil {
		if w.Currency == "" && len(w.filters.PricingCurrencies) == 1 {
			w.Currency = w.filters.PricingCurrencies[0]
		}
		return
	}
	var least, most decimal.Decimal
	if limits.Min != nil {
		least = limits.Min.Decimal
	}
	if limits.Max != nil {
		most = limits.Max.Decimal
	}
	w.budget, _ = m.convert(w.budget, cmp.Or(w.Currency, limits.Currency), limits.Currency)
	if w.budget.IsZero() {
		w.budget = middle(least, most)
	}
	w.Currency, w.budget, w.ceiling = limits.Currency, decimal.Max(w.budget, least), most
	if most.IsPositive() {
		w.budget = decimal.Min(w.budget, most)
	}
}

// periods returns how many times the budget is spent. They are whole, so that "10k a month" in a quarter is 30k.
func (w *want) periods() decimal.Decimal {
	days := w.Budget.PerDays
	if days == 0 {
		return decimal.New(1, 0)
	}
	return decimal.NewFromInt(int64(max((w.flight.Days()+days/2)/days, 1)))
}

// middle returns the middle of a range, or its one end.
func middle(least, most decimal.Decimal) decimal.Decimal {
	switch {
	case least.IsZero():
		return most
	case most.IsZero() || least.Equal(most):
		return least
	}
	return least.Add(most).Mul(decimal.New(5, -1))
}

// budgetLimits returns the filters' range in minor units, or no limits when they are in another currency.
func (w *want) budgetLimits(c plan.Currency) (least, most int64) {
	least, most = 0, plan.Unlimited
	if r := w.filters.BudgetRange; r != nil && r.Currency == c.Code {
		if r.Min != nil {
			least = c.Ceil(r.Min.Decimal)
		}
		if r.Max != nil {
			most = c.Floor(r.Max.Decimal)
		}
	}
	return least, most
}

// obstacle returns why a product that fits in every other way is no use, or nothing.
func (w *want) obstacle(m *Market, p *product.Product) string {
	from, until := p.Seller.AvailableFrom, p.Seller.AvailableUntil
	if until != "" && until < w.flight.Start || w.dated && w.flight.End != "" && from > w.flight.End {
		return "it is not on sale on those dates"
	}
	if w.ceiling.IsPositive() && w.filters.BudgetRange == nil && len(p.Prices) > 0 && !slices.ContainsFunc(p.Prices, func(price product.Price) bool {
		if price.Currency != cmp.Or(w.Currency, m.Currency) {
			return true
		}
		line := plan.NewLine(p, price)
		return price.MinSpend.LessThanOrEqual(w.ceiling) && (!line.WholeDay || price.Amount.LessThanOrEqual(w.ceiling))
	}) {
		return "its minimum spend is above the budget"
	}
	if limit := w.MaxCPM; limit.Max.IsPositive() {
		c := plan.CurrencyOf(cmp.Or(m.currency(limit.Currency), m.Currency))
		if cost := cheapest(p, c); cost > c.Floor(limit.Max)*(priced/1000) {
			return "its CPM is above the limit"
		}
	}
	return ""
}

// priced is the number of impressions by whose cost prices are compared.
const priced = 1_000_000

// cheapest returns a product's lowest cost for priced impressions, or 0 when none is known in the currency.
func cheapest(p *product.Product, c plan.Currency) (least int64) {
	for _, price := range p.Prices {
		if price.Currency == c.Code {
			line := plan.NewLine(p, price)
			if cost := line.Cost(c, priced); cost > 0 && (least == 0 || cost < least) {
				least = cost
			}
		}
	}
	return least
}
