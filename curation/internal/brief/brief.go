// Package brief reads a buyer's words as a media planner would, with no model
// and no network: briefs, the asks that refine them, and products' own text.
package brief

import (
	"slices"
	"strings"
	"time"
)

// The objectives that a brief may state.
const (
	Awareness     = "awareness"
	Consideration = "consideration"
	Conversion    = "conversion"
)

// Brief is what was understood of a campaign.
type Brief struct {
	// Terms are what to look for in products' text.
	Terms []Term
	// Topics names the subjects and audiences asked for. Term.Topics indexes it.
	Topics []string
	Media  []Medium
	// OnlyMedia rules out every other channel, even as a substitute.
	OnlyMedia bool
	Places    []*Place
	Not       Exclusions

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
}

// Term is a word, phrase or theme, with its weight in a brief or a product.
type Term struct {
	Key    string
	Weight float32
	// Label is how the buyer wrote it, or the name of the theme.
	Label string
	Kind  TermKind
	// Topics has a bit for each of Brief.Topics that a match satisfies.
	Topics uint8
	// Own marks the theme that a word belongs to, as against that theme's parent.
	Own bool
	// Format marks a kind of ad, such as a takeover.
	Format bool
}

// TermKind is how a term came to be in a brief.
type TermKind uint8

// The kinds of term.
const (
	Written TermKind = iota // a subject or an audience, in the buyer's words
	Related                 // its theme
	Nearby                  // a neighbour of that theme
	Quality                 // a format, a demographic or a word such as "premium"
	Unknown                 // a word that the vocabulary lacks
)

// Exclusions are what a brief rules out.
type Exclusions struct {
	Channels Channels
	Keys     []string
	Places   []*Place
	Models   []string
	Labels   []string
}

// The weights of a brief's terms. A product with the buyer's own word also has
// its theme, and so scores the sum.
const (
	writtenWeight   = 0.45
	themeWeight     = 0.55
	parentWeight    = 0.3
	neighbourWeight = 0.16
	formatWeight    = 0.5
	qualityWeight   = 0.2
	unknownWeight   = 0.6
	partWeight      = 0.12

	// maxTerms bounds the work that a very long brief can cause.
	maxTerms = 96
	// MaxTopics is how many topics are told apart. Any more share the last.
	MaxTopics = 8
)

// Parse reads a brief. Today, in the publisher's calendar, anchors its dates.
func (v *Vocabulary) Parse(text string, today time.Time) *Brief {
	b := &Brief{Terms: make([]Term, 0, 16)}
	ts := tokenize(text, v.stem)
	b.readMoney(v, ts)
	today = day(today.Year(), int(today.Month()), today.Day())
	var avoided *span
	b.Flight, avoided = readFlight(ts, today)
	if avoided != nil && b.Flight.Start.IsZero() && b.Flight.End.IsZero() && avoided.start.Before(today.AddDate(0, 1, b.Flight.Days)) {
		b.Flight.Start = avoided.end.AddDate(0, 0, 1) // a flight from now would run into it
	}
	ps := v.phrases(ts)
	negate(ts, ps)
	b.read(v, text, ts, ps)
	return b
}

func (b *Brief) read(v *Vocabulary, text string, ts tokens, ps []phrase) {
	for i, p := range ps {
		label := text[ts[p.from].from:ts[p.to-1].to]
		strict := i > 0 && ps[i-1].role == roleOnly || i+1 < len(ps) && ps[i+1].role == roleOnly || i+2 < len(ps) && ps[i+1].role == roleTrade && ps[i+2].role == roleOnly
		if p.negated {
			b.exclude(p, ts, label)
			continue
		}
		switch p.role {
		case roleFiller:
			b.readAges(ts, p.from)
		case roleTrade:
			b.Trade = true
		case roleCustom:
			b.Custom = b.Custom || i+1 == len(ps) || ps[i+1].role != roleContent ||
				slices.ContainsFunc(ts[p.to:min(p.to+4, len(ts))], func(t token) bool { return grammar.deal[t.text] })
		case roleThrift:
			b.Thrifty = true
		case roleModel:
			b.Models = appendNew(b.Models, p.value)
		case roleDelivery:
			b.Delivery, b.OnlyDelivery = p.value, strict
		case roleObjective:
			if b.Objective == "" || p.value == Conversion && b.Objective == Consideration {
				b.Objective = p.value
			}
			b.add(Term{Key: p.term, Weight: partWeight, Label: label, Kind: Quality})
		case rolePlace:
			if p.isMarket(ts) {
				b.Places = appendNew(b.Places, p.place)
			}
			if len(p.place.Regions) > 0 || !p.isMarket(ts) {
				b.add(Term{Key: p.term, Weight: qualityWeight, Label: label, Kind: Quality})
			}
		case roleMedium:
			b.addMedium(p, label, i > 0 && ps[i-1].role == roleMedium && !ps[i-1].negated)
			b.OnlyMedia = b.OnlyMedia || strict
		case roleQuality:
			b.add(Term{Key: p.term, Weight: qualityWeight, Label: label, Kind: Quality})
		case roleContent:
			if ts[p.from].text != "running" || !ts.runsOn(p.to) {
				b.addContent(p, ts, label)
			}
		}
	}
	b.settle()
}

// runsOn reports whether what follows "running" makes it the campaign that runs.
func (ts tokens) runsOn(i int) bool {
	return i < len(ts) && (ts[i].taken || grammar.runsOn[ts[i].text] || grammar.runsOn[ts.text(i-2)+"*"]) && ts[i-1].text == "running"
}

// addMedium reads neighbours together: "podcast pre-roll" and "social video" are each one medium.
func (b *Brief) addMedium(p phrase, label string, follows bool) {
	if p.format {
		b.add(Term{Key: p.term, Weight: formatWeight, Label: label, Kind: Quality, Format: true})
	}
	if last := len(b.Media) - 1; follows && last >= 0 {
		before, shared := b.Media[last].Channels, b.Media[last].Channels&p.medium.Channels
		switch {
		case shared != 0 && shared == before:
			return
		case shared != 0:
			b.Media = b.Media[:last]
		case p.format || p.medium.Label == "video" || p.medium.Label == "display":
			b.add(Term{Key: p.term, Weight: qualityWeight, Label: label, Kind: Quality})
			return
		}
	}
	if !slices.ContainsFunc(b.Media, func(m Medium) bool { return m.Channels == p.medium.Channels }) {
		b.Media = append(b.Media, p.medium)
	}
}

func (b *Brief) addContent(p phrase, ts tokens, label string) {
	if len(p.themes) == 0 {
		if isDigit(label, 0) {
			b.add(Term{Key: p.key(ts), Weight: formatWeight, Label: label, Kind: Quality})
		} else if !grammar.greeting[ts[p.from].text] && len(b.Unknown) < maxTerms {
			b.Unknown = append(b.Unknown, label)
			b.add(Term{Key: p.key(ts), Weight: unknownWeight, Label: label, Kind: Unknown})
		}
		return
	}
	written := Term{Key: p.term, Weight: qualityWeight / 2, Label: label, Kind: Quality}
	for _, l := range p.themes {
		if l.theme.soft || l.weight < 1 {
			b.add(Term{Key: l.theme.key, Weight: qualityWeight, Label: label, Kind: Quality})
			continue
		}
		if written.Topics == 0 {
			written.Weight, written.Kind, written.Topics = writtenWeight, Written, b.topic(l.theme, label)
		}
		b.add(Term{Key: l.theme.key, Weight: themeWeight, Label: label, Kind: Related, Topics: written.Topics, Own: true})
		for _, parent := range l.theme.parents {
			b.add(Term{Key: parent.key, Weight: parentWeight, Label: label, Kind: Related, Topics: written.Topics})
		}
		for _, neighbour := range l.theme.neighbours {
			b.add(Term{Key: neighbour.key, Weight: neighbourWeight, Label: label, Kind: Nearby, Topics: written.Topics})
		}
	}
	b.add(written)
	for i := p.from; i < p.to && p.to > p.from+1; i++ {
		if ts.is(i, word) && !grammar.stop[ts[i].text] {
			b.add(Term{Key: ts[i].stem, Weight: partWeight, Label: label, Kind: Quality})
		}
	}
}

// topic returns the bit of a theme, so that "hiking and camping" is one topic.
func (b *Brief) topic(t *theme, label string) uint8 {
	for _, term := range b.Terms {
		if term.Key == t.key && term.Own {
			return term.Topics & -term.Topics
		}
	}
	if len(b.Topics) < MaxTopics {
		b.Topics = append(b.Topics, label)
	}
	return 1 << (len(b.Topics) - 1)
}

func (b *Brief) readAges(ts tokens, i int) {
	if ages := ts.agesAt(i); ages != "" {
		b.add(Term{Key: ages, Weight: partWeight, Label: "ages " + ages, Kind: Quality})
	}
}

// agesAt reads "25-54", "18 to 34" or "55+".
func (ts tokens) agesAt(i int) string {
	low := atoi(ts.text(i))
	if !ts.is(i, number) || low < 13 || low > 75 {
		return ""
	}
	if high := atoi(ts.text(i + 2)); grammar.rangeJoiner[ts.text(i+1)] && high > low && high < 100 {
		return ts[i].text + "-" + ts[i+2].text
	}
	if ts.text(i+1) == "+" {
		return ts[i].text + "+"
	}
	return ""
}

func (b *Brief) add(t Term) {
	for i := range b.Terms {
		if old := &b.Terms[i]; old.Key == t.Key {
			if t.Topics |= old.Topics; t.Weight > old.Weight {
				*old = t
			}
			old.Topics = t.Topics
			return
		}
	}
	if len(b.Terms) < maxTerms {
		b.Terms = append(b.Terms, t)
	}
}

func (b *Brief) exclude(p phrase, ts tokens, label string) {
	not := &b.Not
	switch {
	case len(not.Labels) >= maxTerms, p.role == roleCustom, p.role == roleObjective, p.role == roleThrift:
		return
	case p.role == roleDelivery:
		b.Delivery, b.OnlyDelivery = otherDelivery[p.value], true
	case p.role == roleModel:
		not.Models = append(not.Models, p.value)
	case p.role == rolePlace:
		not.Places = append(not.Places, p.place)
	case p.role == roleMedium && !p.format:
		not.Channels |= p.medium.Channels
	default:
		not.Keys = append(not.Keys, p.key(ts))
		for _, l := range p.themes {
			if l.names {
				not.Keys = append(not.Keys, l.theme.key)
			}
		}
	}
	not.Labels = appendNew(not.Labels, strings.ToLower(label))
}

var otherDelivery = map[string]string{"guaranteed": "non_guaranteed", "non_guaranteed": "guaranteed"}

// settle lets exclusions win: "video but no CTV" is online video.
func (b *Brief) settle() {
	for i := range b.Media {
		b.Media[i].Channels &^= b.Not.Channels
		b.Media[i].Near &^= b.Not.Channels
	}
	b.Media = slices.DeleteFunc(b.Media, func(m Medium) bool { return m.Channels == 0 })
}

// Channels returns every channel asked for.
func (b *Brief) Channels() (c Channels) {
	for _, m := range b.Media {
		c |= m.Channels
	}
	return c
}

// Directed reports whether anything was understood that says what to offer.
func (b *Brief) Directed() bool {
	return b.Trade || b.Custom || b.Thrifty || b.Objective != "" || b.Delivery != "" || !b.Budget.IsZero() || !b.Flight.IsZero() ||
		len(b.Topics)+len(b.Media)+len(b.Places)+len(b.Models) > 0 || b.Not.Channels != 0 ||
		slices.ContainsFunc(b.Terms, func(t Term) bool { return t.Kind == Quality }) ||
		slices.ContainsFunc(b.Not.Keys, func(key string) bool { return key[0] == '#' })
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
