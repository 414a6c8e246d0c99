// Package brief reads a buyer's words as a media planner would, with no model and no network, and says what is wanted.
// It also takes in what a model makes of the same words, where the text bears that out.
//
// Parse has the steps. The packages below this one do the first of them, each importing only those before it:
//
//	wordlist, grammar, signal   the small words, as data
//	token, channel              words, numbers and marks; AdCP's channels
//	money, calendar, lexicon    sums and dates as they are written; what phrases mean
//	outline                     a brief's parts, and what each phrase means where it stands
//	facts, split                the budget, flight and markets; the channels' shares
//
// It knows no inventory, no price and no store.
package brief

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/split"
)

// The objectives that a brief may state.
const (
	Awareness     = "awareness"
	Consideration = "consideration"
	Conversion    = "conversion"
)

// Brief is what was understood of a campaign.
type Brief struct {
	// Language is an ISO 639-1 code, or empty for a language that is not known.
	Language string

	// Terms are what to look for in products' text.
	Terms []Term
	// Topics names the subjects and audiences asked for, the weightiest first. Term.Topics indexes it.
	Topics []string
	// Guessed are those of the Topics that an embedding model found, and that are not in the text.
	Guessed []string
	// Passages are its words about the advertiser and the audience, for an embedding model.
	Passages []Passage
	// Strict says that only an exact fit will do.
	Strict bool

	Media []channel.Medium
	// OnlyMedia rules out every other channel, even as a substitute. OpenMedia makes Media a mere preference.
	OnlyMedia, OpenMedia bool
	// Formats are the keys of formats, such as native, that make a product in any channel one of Media.
	Formats []string
	// Unsold are the ways of advertising that it asks for and AdCP has no channel for, such as leaflets.
	Unsold []string
	Split  []split.Portion
	Places []*lexicon.Place
	Not    Exclusions

	Budget money.Budget
	MaxCPM money.Budget
	Flight calendar.Flight

	Objective string
	// Models are the pricing models asked for; "fixed" is any fixed price.
	Models       []string
	Delivery     string
	OnlyDelivery bool
	Thrifty      bool
	Custom       bool

	// Trade is set when the text has any of the trade's words, and so is a brief at all.
	Trade bool
	// Unknown holds the words that the vocabulary lacks. They are among Terms too.
	Unknown []string
	// Unread quotes what seemed to matter and was not understood.
	Unread []string

	heard heard
}

// heard is a brief's evidence before it was weighed, which Reconsidered weighs again.
type heard struct {
	interests
	terms []Term
}

// Directed reports whether anything was understood that says what to offer.
func (b *Brief) Directed() bool {
	terms := b.Custom || b.Thrifty || b.Objective != "" || b.Delivery != "" || len(b.Models) > 0
	figures := !b.Budget.IsZero() || !b.Flight.IsZero()
	wants := len(b.Topics)+len(b.Media)+len(b.Unsold)+len(b.Places) > 0 ||
		slices.ContainsFunc(b.Terms, func(t Term) bool { return t.Kind == Quality })
	excludes := b.Not.Channels != 0 || slices.ContainsFunc(b.Not.Keys, func(key string) bool { return key[0] == '#' })
	return b.Trade || terms || figures || wants || excludes
}

// Channels returns every channel asked for.
func (b *Brief) Channels() (c channel.Set) {
	for _, m := range b.Media {
		c |= m.Channels
	}
	return c
}

// Countries returns the ISO codes of the countries in which the ads are to run.
func (b *Brief) Countries() []string { return lexicon.CountriesOf(b.Places) }

func (b *Brief) noteUnread(texts ...string) {
	const most, longest = 8, 160
	for _, text := range texts {
		if letters := []rune(text); len(letters) > longest {
			text = string(letters[:longest]) + "…"
		}
		if len(b.Unread) < most {
			b.Unread = appendNew(b.Unread, strings.ToValidUTF8(text, ""))
		}
	}
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
