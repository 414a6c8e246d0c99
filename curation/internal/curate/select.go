package curate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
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
	// Unsuitable says that the picks are only the closest, and no ground for a proposal.
	Unsuitable bool
	Reading    *Reading
	// Custom says that the brief asks for a custom or bespoke package.
	Custom bool
	// Budget is zero when neither the brief nor the filters give one.
	Budget   decimal.Decimal
	Currency string
	// Flight is the one asked for, or the default. It is empty when the filters' dates have passed.
	Flight plan.Flight

	// Want spares the maker of proposals reading the brief again. It is nil in a selection that was put together by hand.
	Want *Want
}

// Brief reads a brief and chooses products for it, with no model.
func Brief(m Market, r *adcp.GetProductsRequest) Selection { return Read(m, r).Select() }

// Select chooses products for the brief.
func (q *Inquiry) Select() Selection {
	m, w := q.market, q.want
	chosen, notes := m.Choose(w, MaxPicks, nil)
	unsuitable := m.unsuitable(w, chosen)
	matched := slices.ContainsFunc(chosen, func(c Choice) bool { return c.Match.Text > 0 })
	switch {
	case (len(chosen) == 0 || unsuitable != "") && w.Custom && len(w.Media) == 0:
		// A bespoke package needs something to start from, whatever it is about.
		broad := *w
		broad.Brief = new(*w.Brief)
		broad.Topics = nil
		chosen, _ = m.Choose(&broad, EnoughPicks, nil)
		return q.selection(chosen, notes...)
	case len(chosen) == 0 && !w.Directed() && m.stocked():
		s := q.selection(nil)
		s.Question = "What are you advertising, and to whom? A channel, a place, dates and a budget help too."
		s.Suggestions = m.suggestions()
		return s
	case len(chosen) == 0:
		return q.selection(nil, append(notes, m.whyNothing(w, len(notes) > 0))...)
	case unsuitable != "":
		s := q.selection(chosen[:min(len(chosen), closestShown)], unsuitable+", so there is no proposal; these are the closest products")
		s.Unsuitable = true
		return s
	case len(w.Topics)+len(w.Media) == 0 && len(w.Unknown) > 0 && !matched:
		notes = append(notes, "no product mentions "+prose.Quoted(w.Unknown...)+", so this is a cross-section of the inventory")
	}
	if len(w.Unsold) > 0 {
		notes = append(notes, "nothing like "+prose.Quoted(w.Unsold...)+" is on sale")
	}
	w.grade(m, chosen)
	return q.selection(chosen, notes...)
}

// closestShown is how many products an answer has when none suits.
const closestShown = 5

func (q *Inquiry) selection(chosen []Choice, notes ...string) Selection {
	m, w := q.market, q.want
	w.narrowSplit(chosen)
	if w.Lapsed && !w.Dated && len(chosen) > 0 {
		notes = append(notes, "the dates in the brief have passed; send new ones")
	}
	if w.Dates.Start == "" {
		notes = append(notes, "the dates in the filters have passed, so there is no proposal")
	}
	return Selection{
		Picks: PicksOf(chosen), Note: prose.Sentences(notes...), Reading: m.reading(q.read, w), Custom: w.Custom,
		Budget: w.Spend, Currency: cmp.Or(w.Currency, m.Currency), Flight: w.Dates, Want: w,
	}
}

// grade notes how well each product fits beside the best, for the budget to follow.
func (w *Want) grade(m *Market, chosen []Choice) {
	var best float32
	for _, c := range InMedia(m, w, chosen) {
		best = max(best, c.Match.Score())
	}
	broad := slices.ContainsFunc(w.Terms, func(t brief.Term) bool { return t.Key == lexicon.Broad })
	if len(w.Topics) == 0 && !broad || best == 0 {
		return
	}
	w.Fits = make(map[int]float32, len(chosen))
	for _, c := range chosen {
		w.Fits[c.Position] = min(c.Match.Score()/best, 1)
	}
}

// narrowSplit gives the share of a medium such as "video" to the one channel of its best product.
func (w *Want) narrowSplit(chosen []Choice) {
	w.Split = slices.Clone(w.Split)
	for i, portion := range w.Split {
		if at := slices.IndexFunc(chosen, func(c Choice) bool { return c.Match.Channels.Has(portion.Channels) }); at >= 0 {
			shared := chosen[at].Match.Channels & portion.Channels
			w.Split[i].Channels = shared & -shared
		}
	}
}

// exact is the least weight, in a product, of a theme that it is made for.
const exact = 0.62

// isExact reports whether a product is made for what a brief wants most.
func (m *Market) isExact(w *Want, position int) bool {
	return m.Index.Exactness(w.Query, position) >= exact && (w.Meaning == nil || w.Meaning.Likeness(position) >= alike)
}

// unsuitable says why the products chosen are no ground for a plan, or nothing.
func (m *Market) unsuitable(w *Want, chosen []Choice) string {
	if len(w.Unsold) > 0 && len(w.Media) == 0 && !w.OpenMedia {
		return "nothing like " + prose.Quoted(w.Unsold...) + " is on sale"
	}
	if len(w.Topics) == 0 || len(chosen) == 0 {
		return ""
	}
	var best float32
	var channels channel.Set
	broadAsAsked := false
	for _, c := range chosen {
		best, channels = max(best, c.Match.Text), channels|c.Match.Channels
		broadAsAsked = broadAsAsked || c.Match.General && c.Match.Channels.Has(w.Channels())
	}
	near := slices.ContainsFunc(w.Media, func(medium channel.Medium) bool { return channels.Has(medium.Channels | medium.Near) })
	switch {
	case len(w.Media) > 0 && !w.OpenMedia && !near:
		return "nothing suitable is on sale in " + w.Channels().String()
	case w.Strict && !slices.ContainsFunc(chosen, func(c Choice) bool { return m.isExact(w, c.Position) }):
		return "the brief takes only an exact fit, and no product is made for " + prose.Quoted(w.Topics[0])
	case best < suitable && !broadAsAsked:
		return "no product suits " + prose.Quoted(w.Topics[:min(len(w.Topics), 3)]...)
	}
	return ""
}

// PicksOf leaves out how each choice was found.
func PicksOf(chosen []Choice) []Pick {
	picks := make([]Pick, len(chosen))
	for i := range chosen {
		picks[i] = chosen[i].Pick
	}
	return picks
}

func (m *Market) stocked() bool {
	return m.Index.Len() > 0 && (m.Allowed == nil || !m.Allowed.IsEmpty())
}

func (m *Market) whyNothing(w *Want, explained bool) string {
	var limits []string
	for _, place := range w.Places {
		limits = append(limits, "in "+place.Name)
	}
	if len(w.Not.Labels) > 0 {
		limits = append(limits, "without "+prose.Quoted(w.Not.Labels...))
	}
	switch {
	case !m.stocked():
		return "no product passes the filters"
	case len(w.Topics) > 0 && !explained:
		unsuited := "no product suits " + prose.Quoted(w.Topics[:min(len(w.Topics), 3)]...)
		return strings.TrimSpace(unsuited+" "+prose.List(limits)) + "; try a wider brief"
	case len(limits) > 0:
		return "nothing fits " + prose.List(limits) + "; try a wider brief"
	case explained:
		return "try a wider brief, or list everything with buying_mode wholesale"
	}
	return "nothing fits this brief; try a wider one"
}

// suggestions returns briefs that this inventory could answer.
func (m *Market) suggestions() (briefs []string) {
	w := &Want{Query: rank.Query{Brief: &brief.Brief{Trade: true}}, Filters: new(adcp.Filters)}
	chosen, _ := m.Choose(w, MaxPicks, nil)
	for _, c := range chosen {
		text := c.Product.Name
		if topics := c.Product.Seller.Topics; len(topics) > 0 && c.Match.Channels != 0 {
			text = c.Match.Channels.String() + " beside " + topics[0] + " content"
		}
		if len(briefs) < EnoughPicks {
			briefs = append(briefs, prose.Sentences(text+", next month"))
		}
	}
	return briefs
}
