package curate

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/internal/adcp"
)

// Reading is what was understood of a brief, for the buyer to check. Its JSON is sent and stored.
// It has what the text states, before any filter or default.
type Reading struct {
	Budget    *adcp.Decimal           `json:"budget,omitzero"`
	Currency  string                  `json:"currency,omitempty"`
	StartDate string                  `json:"start_date,omitempty"`
	EndDate   string                  `json:"end_date,omitempty"`
	Countries []string                `json:"countries,omitempty"`
	Places    []string                `json:"places,omitempty"`
	Channels  []string                `json:"channels,omitempty"`
	Split     map[string]adcp.Decimal `json:"split,omitempty"`
	Wanted    []string                `json:"wanted,omitempty"`
	Excluded  []string                `json:"excluded,omitempty"`
	Language  string                  `json:"language,omitempty"`
	Unread    []string                `json:"unread,omitempty"`
}

func (m *Market) reading(b *brief.Brief, w *Want) *Reading {
	r := &Reading{
		Countries: b.Countries(), Channels: b.Channels().IDs(), Excluded: w.Not.Labels, Language: b.Language, Unread: b.Unread,
	}
	for _, topic := range w.Topics {
		if !slices.Contains(b.Guessed, topic) {
			r.Wanted = append(r.Wanted, topic)
		}
	}
	for _, place := range b.Places {
		if place.Local() {
			r.Places = append(r.Places, place.Name)
		}
	}
	if !b.Budget.IsZero() {
		r.Budget = new(adcp.Dec(middle(b.Budget.Min, b.Budget.Max).Mul(w.periods())))
		r.Currency = m.CurrencyNamed(b.Budget.Currency)
	}
	f := b.Flight
	if !f.Start.IsZero() && f.Days > 0 {
		f.End = f.Start.AddDate(0, 0, f.Days-1)
	}
	r.StartDate, r.EndDate = dateOf(f.Start), dateOf(f.End)
	portions := w.Split
	if len(portions) == 0 {
		portions = b.Split
	}
	for _, portion := range portions {
		if r.Split == nil {
			r.Split = map[string]adcp.Decimal{}
		}
		r.Split[portion.Channels.IDs()[0]] = adcp.Dec(decimal.New(portion.Percent, -2))
	}
	return r
}

func dateOf(day time.Time) string {
	if day.IsZero() {
		return ""
	}
	return day.Format(time.DateOnly)
}

// Sentence says the same in words, or nothing when nothing was read.
func (r *Reading) Sentence() string {
	if r == nil {
		return ""
	}
	var parts []string
	add := func(stated bool, text string) {
		if stated {
			parts = append(parts, text)
		}
	}
	add(len(r.Wanted) > 0, "about "+prose.Quoted(r.Wanted...))
	if r.Budget != nil {
		add(true, "a budget of "+r.budget())
	}
	add(r.StartDate != "" && r.EndDate != "", "from "+r.StartDate+" to "+r.EndDate)
	add(r.StartDate != "" && r.EndDate == "", "from "+r.StartDate)
	add(r.StartDate == "" && r.EndDate != "", "until "+r.EndDate)
	add(len(r.Countries) > 0, "in "+r.markets())
	add(len(r.Channels) > 0, "on "+r.media())
	add(len(r.Excluded) > 0, "without "+prose.Quoted(r.Excluded...))
	var read, unread string
	if len(parts) > 0 {
		read = "the brief was read as: " + strings.Join(parts, "; ")
	}
	if len(r.Unread) > 0 {
		unread = "not understood: " + prose.Quoted(r.Unread...)
	}
	return prose.Sentences(read, unread)
}

// budget names no currency where the brief named none.
func (r *Reading) budget() string {
	c := plan.CurrencyOf(cmp.Or(r.Currency, "USD"))
	text := c.Format(c.Floor(r.Budget.Decimal))
	if r.Currency == "" {
		return strings.TrimPrefix(text, "USD ")
	}
	return text
}

func (r *Reading) markets() string {
	if len(r.Places) == 0 {
		return prose.List(r.Countries)
	}
	return prose.List(r.Countries) + " (" + prose.List(r.Places) + ")"
}

func (r *Reading) media() string {
	labels := slices.Clone(r.Channels)
	for i, id := range labels {
		labels[i] = channel.Of(id).String()
		if r.Split[id].IsPositive() {
			labels[i] += " (" + r.Split[id].String() + "%)"
		}
	}
	return prose.List(labels)
}
