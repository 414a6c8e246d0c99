package curate

import (
	"cmp"
	"context"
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

	want *want // spares Propose reading the brief again
}

// Inquiry is a brief that has been read, and not yet answered.
type Inquiry struct {
	market  *Market
	request *adcp.GetProductsRequest
	read    *brief.Brief
	meaning *rank.Meaning
	want    *want
}

// Read reads a request's brief.
func Read(m Market, r *adcp.GetProductsRequest) *Inquiry {
	q := &Inquiry{market: &m, request: r, read: brief.Parse(m.Vocabulary, r.Brief, m.today())}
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
	q.market.Index, q.meaning, q.read = atlas.Index, found, again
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
		if found.Likeness(position) >= plainlyAlike && m.allows(position) {
			return true
		}
	}
	return false
}

// Brief reads a brief and chooses products for it, with no model.
func Brief(m Market, r *adcp.GetProductsRequest) Selection { return Read(m, r).Select() }

// Select chooses products for the brief.
func (q *Inquiry) Select() Selection {
	m, w := q.market, q.want
	chosen, notes := m.choose(w, maxPicks, nil)
	unsuitable := m.unsuitable(w, chosen)
	matched := slices.ContainsFunc(chosen, func(c choice) bool { return c.match.Text > 0 })
	switch {
	case (len(chosen) == 0 || unsuitable != "") && w.Custom && len(w.Media) == 0:
		// A bespoke package needs something to start from, whatever it is about.
		broad := *w
		broad.Brief = new(*w.Brief)
		broad.Topics = nil
		chosen, _ = m.choose(&broad, enoughPicks, nil)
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
		notes = append(notes, "no product mentions "+quoted(w.Unknown...)+", so this is a cross-section of the inventory")
	}
	if len(w.Unsold) > 0 {
		notes = append(notes, "nothing like "+quoted(w.Unsold...)+" is on sale")
	}
	w.grade(m, chosen)
	return q.selection(chosen, notes...)
}

// closestShown is how many products an answer has when none suits.
const closestShown = 5

func (q *Inquiry) selection(chosen []choice, notes ...string) Selection {
	m, w := q.market, q.want
	w.narrowSplit(chosen)
	if w.passed && !w.dated && len(chosen) > 0 {
		notes = append(notes, "the dates in the brief have passed; send new ones")
	}
	if w.flight.Start == "" {
		notes = append(notes, "the dates in the filters have passed, so there is no proposal")
	}
	return Selection{
		Picks: picksOf(chosen), Note: sentences(notes...), Reading: m.reading(q.read, w), Custom: w.Custom,
		Budget: w.budget, Currency: cmp.Or(w.Currency, m.Currency), Flight: w.flight, want: w,
	}
}

// grade notes how well each product fits beside the best, for the budget to follow.
func (w *want) grade(m *Market, chosen []choice) {
	var best float32
	for _, c := range inMedia(m, w, chosen) {
		best = max(best, c.match.Score())
	}
	broad := slices.ContainsFunc(w.Terms, func(t brief.Term) bool { return t.Key == lexicon.Broad })
	if len(w.Topics) == 0 && !broad || best == 0 {
		return
	}
	w.fits = make(map[int]float32, len(chosen))
	for _, c := range chosen {
		w.fits[c.Position] = min(c.match.Score()/best, 1)
	}
}

// narrowSplit gives the share of a medium such as "video" to the one channel of its best product.
func (w *want) narrowSplit(chosen []choice) {
	w.Split = slices.Clone(w.Split)
	for i, portion := range w.Split {
		if at := slices.IndexFunc(chosen, func(c choice) bool { return c.match.Channels.Has(portion.Channels) }); at >= 0 {
			shared := chosen[at].match.Channels & portion.Channels
			w.Split[i].Channels = shared & -shared
		}
	}
}

// exact is the least weight, in a product, of a theme that it is made for.
const exact = 0.62

// isExact reports whether a product is made for what a brief wants most.
func (m *Market) isExact(w *want, position int) bool {
	return m.Index.Exactness(w.Query, position) >= exact && (w.Meaning == nil || w.Meaning.Likeness(position) >= alike)
}

// unsuitable says why the products chosen are no ground for a plan, or nothing.
func (m *Market) unsuitable(w *want, chosen []choice) string {
	if len(w.Unsold) > 0 && len(w.Media) == 0 && !w.OpenMedia {
		return "nothing like " + quoted(w.Unsold...) + " is on sale"
	}
	if len(w.Topics) == 0 || len(chosen) == 0 {
		return ""
	}
	var best float32
	var channels channel.Set
	broadAsAsked := false
	for _, c := range chosen {
		best, channels = max(best, c.match.Text), channels|c.match.Channels
		broadAsAsked = broadAsAsked || c.match.General && c.match.Channels.Has(w.Channels())
	}
	near := slices.ContainsFunc(w.Media, func(medium channel.Medium) bool { return channels.Has(medium.Channels | medium.Near) })
	switch {
	case len(w.Media) > 0 && !w.OpenMedia && !near:
		return "nothing suitable is on sale in " + w.Channels().String()
	case w.Strict && !slices.ContainsFunc(chosen, func(c choice) bool { return m.isExact(w, c.Position) }):
		return "the brief takes only an exact fit, and no product is made for " + quoted(w.Topics[0])
	case best < suitable && !broadAsAsked:
		return "no product suits " + quoted(w.Topics[:min(len(w.Topics), 3)]...)
	}
	return ""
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
	case len(w.Topics) > 0 && !explained:
		return strings.TrimSpace("no product suits "+quoted(w.Topics[:min(len(w.Topics), 3)]...)+" "+prose.List(limits)) + "; try a wider brief"
	case len(limits) > 0:
		return "nothing fits " + prose.List(limits) + "; try a wider brief"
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
