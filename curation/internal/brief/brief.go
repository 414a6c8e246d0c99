// Package brief reads a buyer's words as a media planner would, with no model
// and no network: briefs, the asks that refine them, and products' own text.
//
// A brief is laid out in lines (layout.go), put into English words where it needs it
// (language.go), and cut into parts that each have a section (part.go). Each kind of
// fact is then read from the parts that may state it.
package brief

import (
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/brief/grammar"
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

	Media []Medium
	// OnlyMedia rules out every other channel, even as a substitute. OpenMedia makes Media a mere preference.
	OnlyMedia, OpenMedia bool
	// Formats are the keys of formats, such as native, that make a product in any channel one of Media.
	Formats []string
	// Unsold are the ways of advertising that it asks for and AdCP has no channel for, such as leaflets.
	Unsold []string
	Split  []Portion
	Places []*Place
	Not    Exclusions

	Budget Budget
	MaxCPM Budget
	Flight Flight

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

// Parse reads a brief. Today, in the publisher's calendar, anchors its dates.
func (v *Vocabulary) Parse(text string, today time.Time) *Brief {
	b := &Brief{Terms: make([]Term, 0, 32)}
	var parts []part
	parts, b.Language = v.cut(text)

	// Sums and dates are taken out first, so that their words mean nothing else.
	spend := readSpend(parts)
	b.Budget, b.MaxCPM = spend.Budget, spend.MaxCPM
	b.noteUnread(spend.Unread...)
	b.noteUnread(v.settleDates(parts, b.Language, b.Budget.Currency)...)
	flight, rivals := readSchedule(parts, dayOf(today))
	b.Flight = flight
	b.noteUnread(rivals...)

	v.ruleAll(parts, (*part).mayShare)
	b.Places = readPlaces(parts)
	g := gatherer{Brief: b}
	for i := range parts {
		g.read(&parts[i])
	}
	g.settle()

	d, unread := readSplit(parts, campaign{Media: b.Media, Excluded: b.Not.Channels, Budget: b.Budget, Sum: spend.Sum})
	b.adopt(d)
	if unread != "" {
		b.noteUnread(unread)
	}
	return b
}

// cut returns a text's parts, in English tokens, and its language, which is empty when it is not known.
func (v *Vocabulary) cut(text string) (parts []part, language string) {
	lines := linesOf(text)
	scanned := make([]tokens, 0, 16)
	for _, l := range lines {
		scanned = append(scanned, scan(l.text, v.stem))
	}
	language = v.toEnglish(scanned)
	for i, ts := range scanned {
		lines[i].ts = ts.withoutAbbreviationStops()
	}
	parts = v.partsOf(lines)
	for i := range parts {
		parts[i].translated = language != English && language != ""
		parts[i].amongMany = len(parts) > 4
	}
	return parts, language
}

// withoutAbbreviationStops drops the stops that end no sentence, as in "approx. $5k" and "Sept. 3".
func (ts tokens) withoutAbbreviationStops() tokens {
	kept := ts[:0]
	for i, t := range ts {
		short := len(kept) > 0 && grammar.Abbreviated[kept[len(kept)-1].text] && kept[len(kept)-1].to == t.from
		if t.text != "." || !short || i+1 == len(ts) || ts[i+1].capital && grammar.Months[kept[len(kept)-1].text] > 0 || ts.text(i-1) == "etc" {
			kept = append(kept, t)
		}
	}
	return kept
}

// settleDates decides whether a date such as 3/4/2027 has the day first: by the text's
// other dates, or else by its language, or else by the one side of the Atlantic that it names.
// Currency is the budget's. It returns the dates that could still be read both ways.
func (v *Vocabulary) settleDates(parts []part, language, currency string) (unread []string) {
	var order dateOrder
	dated := false
	for i := range parts {
		order |= parts[i].ts.dateOrder()
		dated = dated || slices.ContainsFunc(parts[i].ts, token.isUnsettledDate)
	}
	if !dated {
		return nil
	}
	if order == 0 {
		order = v.usualOrder(parts, language, currency)
	}
	for i := range parts {
		p := &parts[i]
		p.ts.settleDates(order)
		for at, t := range p.ts {
			if t.isUnsettledDate() && !p.section.only(inBackground|inPaperwork) {
				unread = append(unread, p.quote(at, at+1))
			}
		}
	}
	return unread
}

func (v *Vocabulary) usualOrder(parts []part, language, currency string) (order dateOrder) {
	if language != English || currency == "GBP" || currency == "EUR" || currency == "AUD" {
		order = dayFirst
	}
	for i := range parts {
		for _, p := range v.phrases(parts[i].ts) {
			switch {
			case p.role != rolePlace || p.demonym || !parts[i].ts[p.from].capital:
			case slices.Contains(p.place.Countries, "CA"):
				return 0 // Canada writes both
			case slices.Contains(p.place.Countries, "US"):
				order |= monthFirst
			default:
				order |= dayFirst
			}
		}
	}
	return order
}

// ruleAll finds each part's phrases, and which of them are ruled out.
// MayShare tells whether a part could be dividing the budget, which makes a channel of any word that can be one.
func (v *Vocabulary) ruleAll(parts []part, mayShare func(*part) bool) {
	var previous, announcer *part
	listing := false
	for i := range parts {
		p := &parts[i]
		p.ps = v.phrases(p.ts)
		v.nameGenerations(p.ts, p.ps)
		v.nameCodes(p)
		v.nameStates(p)
		if listing = listing && p.isFragment(announcer); listing {
			p.section = inExclusions
		}
		p.shares = mayShare(p)
		v.promoteMedia(p)
		p.demoteMedia()
		p.rule(previous)
		if previous = p; !listing && p.announces() {
			announcer, listing = p, true
		}
	}
}

// readPhrases reads the few phrases of an ask or a search, which say whom and how to reach and nothing else.
func readPhrases(text string, ts tokens, ps []phrase) *Brief {
	g := gatherer{Brief: new(Brief), brief: true}
	g.read(&part{source: text, ts: ts, ps: ps, section: inAudience | inChannels})
	g.settle()
	return g.Brief
}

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

// Directed reports whether anything was understood that says what to offer.
func (b *Brief) Directed() bool {
	return b.Trade || b.Custom || b.Thrifty || b.Objective != "" || b.Delivery != "" || !b.Budget.IsZero() || !b.Flight.IsZero() ||
		len(b.Topics)+len(b.Media)+len(b.Unsold)+len(b.Places)+len(b.Models) > 0 || b.Not.Channels != 0 ||
		slices.ContainsFunc(b.Terms, func(t Term) bool { return t.Kind == Quality }) ||
		slices.ContainsFunc(b.Not.Keys, func(key string) bool { return key[0] == '#' })
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
