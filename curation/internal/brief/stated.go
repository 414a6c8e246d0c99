package brief

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/currency"
	"golang.org/x/text/language"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/split"
)

// Stated is a brief as a language model says that it reads. Any member may be missing, or wrong.
type Stated struct {
	Budget    float64            `json:"budget"`
	Currency  string             `json:"currency"`
	StartDate string             `json:"start_date"`
	EndDate   string             `json:"end_date"`
	Countries []string           `json:"countries"`
	Channels  []string           `json:"channels"`
	Split     map[string]float64 `json:"split"`
	Wanted    []string           `json:"wanted"`
	Excluded  []string           `json:"excluded"`
	Language  string             `json:"language"`
	Unread    []string           `json:"unread"`
}

// These bound what a model can add to a reading.
const (
	mostStatedPhrases   = 16
	longestStatedPhrase = 80 // bytes
)

// Amend returns a copy of a text's reading, with each member of a model's reading that the text bears out.
// What was ruled out stays so.
func Amend(v *lexicon.Vocabulary, read *Brief, text string, s Stated, today time.Time) *Brief {
	b := *read
	a := attest(v, text, today)
	b.amendFlight(a, s, today)
	b.amendBudget(a, s)
	for _, phrase := range shortPhrases(s.Excluded) {
		b.exclude(Parse(v, "Exclusions: "+phrase, today).Not)
	}
	b.amendPlaces(a, s.Countries)
	b.amendMedia(channel.Of(s.Channels...))
	b.amendSplit(a, s.Split)
	if wanted := quotations(text, s.Wanted); len(wanted) > 0 {
		b.Topics = wanted[:min(len(wanted), MaxTopics)]
	}
	b.Unread = slices.Clone(b.Unread)
	for _, unread := range quotations(text, s.Unread) {
		b.noteUnread(unread)
	}
	if base, err := language.ParseBase(s.Language); err == nil && len(base.String()) == 2 {
		b.Language = base.String()
	}
	return &b
}

func shortPhrases(phrases []string) (short []string) {
	for _, phrase := range phrases[:min(len(phrases), mostStatedPhrases)] {
		phrase = strings.Join(strings.Fields(phrase), " ")
		if phrase != "" && len(phrase) <= longestStatedPhrase {
			short = appendNew(short, phrase)
		}
	}
	return short
}

// quotations returns the phrases that are in the text, so that a model cannot put words in the buyer's mouth.
func quotations(text string, phrases []string) []string {
	text = strings.ToLower(strings.Join(strings.Fields(text), " "))
	return slices.DeleteFunc(shortPhrases(phrases), func(phrase string) bool { return !strings.Contains(text, strings.ToLower(phrase)) })
}

func (b *Brief) amendFlight(a *attested, s Stated, today time.Time) {
	f := b.Flight
	if start, err := time.Parse(time.DateOnly, s.StartDate); err == nil && a.hasDay(start) {
		f.Start = start
	}
	if end, err := time.Parse(time.DateOnly, s.EndDate); err == nil && a.hasDay(end) && !end.Before(today) {
		f.End, f.Days = end, 0
	}
	if f.End.IsZero() || !f.End.Before(f.Start) {
		b.Flight = f
	}
}

func (b *Brief) amendBudget(a *attested, s Stated) {
	found, ok := a.budget(s.Budget, b.Flight)
	if !ok {
		return
	}
	// The same sum stays as it was read, with its range, its ceiling or its period.
	if !comesTo(b.Budget, found.Max, b.Flight) {
		b.Budget = found
	}
	if unit, err := currency.ParseISO(s.Currency); err == nil && b.Budget.Currency == "" {
		b.Budget.Currency = unit.String()
	}
}

func (b *Brief) exclude(more Exclusions) {
	not := &b.Not
	not.Channels |= more.Channels
	not.Keys = union(not.Keys, more.Keys)
	not.Places = union(not.Places, more.Places)
	not.Models = union(not.Models, more.Models)
	not.Labels = union(not.Labels, more.Labels)
	not.Names = union(not.Names, more.Names)
	b.keepMedia(^more.Channels)
}

// union leaves both lists as they are.
func union[T comparable](list, more []T) []T {
	list = slices.Clone(list)
	for _, item := range more {
		list = appendNew(list, item)
	}
	return list
}

// amendPlaces takes the model's countries. Where places were read already, it takes only countries that the text names.
func (b *Brief) amendPlaces(a *attested, stated []string) {
	var codes []string
	for _, code := range stated[:min(len(stated), outline.MaxPlaces)] {
		region, err := language.ParseRegion(code)
		if err != nil || !region.Canonicalize().IsCountry() {
			continue
		}
		code = region.Canonicalize().String()
		if len(b.Places) == 0 || slices.Contains(a.countries, code) {
			codes = appendNew(codes, code)
		}
	}
	if len(codes) == 0 {
		return
	}
	b.Places = slices.DeleteFunc(slices.Clone(b.Places), func(p *lexicon.Place) bool {
		return slices.ContainsFunc(p.Countries, func(code string) bool { return !slices.Contains(codes, code) })
	})
	for _, code := range codes {
		if !slices.Contains(b.Countries(), code) {
			b.Places = append(b.Places, &lexicon.Place{Name: code, Countries: []string{code}})
		}
	}
}

// amendMedia takes the model's channels, unless the brief has a split or takes only the channels that were read.
func (b *Brief) amendMedia(stated channel.Set) {
	stated &^= b.Not.Channels
	if stated == 0 || b.OnlyMedia || len(b.Split) > 0 {
		return
	}
	b.keepMedia(stated)
	b.addChannels(stated)
}

// keepMedia forgets the media that have none of some channels, and a split that names one.
func (b *Brief) keepMedia(channels channel.Set) {
	b.Media = slices.DeleteFunc(slices.Clone(b.Media), func(m channel.Medium) bool { return !m.Channels.Has(channels) })
	if slices.ContainsFunc(b.Split, func(p split.Portion) bool { return !p.Channels.Has(channels) }) {
		b.Split = nil
	}
}

func (b *Brief) addChannels(channels channel.Set) {
	for one := range (channels &^ b.Channels()).Each() {
		b.Media = append(slices.Clip(b.Media), channel.Medium{Label: one.String(), Channels: one})
	}
}

// amendSplit takes a split where none was read. Its shares must be in the text, but for one that is the rest.
func (b *Brief) amendSplit(a *attested, stated map[string]float64) {
	if len(b.Split) > 0 {
		return
	}
	var portions []split.Portion
	var channels channel.Set
	var total int64
	unattested := 0
	for _, id := range slices.Sorted(maps.Keys(stated)) {
		one, percent := channel.Of(id), stated[id]
		unwanted := one.Has(b.Not.Channels) || b.OnlyMedia && !one.Has(b.Channels())
		if one == 0 || unwanted || percent <= 0 || percent > 100 {
			return
		}
		portion := split.Portion{Medium: channel.Medium{Label: one.String(), Channels: one}, Percent: int64(math.Round(percent * 100))}
		portions = append(portions, portion)
		channels |= one
		total += portion.Percent
		if !a.hasShare(portion.Percent, b.Budget, len(stated)) {
			unattested++
		}
	}
	isRest := unattested == 1 && len(portions) > 1 && total == money.Whole
	if total <= money.Whole && (unattested == 0 || isRest) {
		b.Split = portions
		b.addChannels(channels)
	}
}
