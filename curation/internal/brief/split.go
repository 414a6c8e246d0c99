package brief

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// Portion is the part of a budget that a brief gives to a medium.
type Portion struct {
	Medium
	// Percent is in hundredths, as a Size counts it.
	Percent int64
}

// allotment is the shares that one sentence gives.
type allotment struct {
	claims []claim
	// ratio says that its numbers are parts of their own total, and even that what is left is shared equally.
	ratio, even bool
	// ofRest says that its percentages are of what earlier sentences left.
	ofRest bool
	quote  string
}

// campaign is what the rest of a brief has said, against which its shares are read.
type campaign struct {
	Media    []Medium
	Excluded Channels
	Budget   Budget
	// Sum is the one that Budget was read from, or nil.
	Sum *sum
}

// readSplit returns the shares that a brief gives its channels, or else quotes a sentence that seemed to give some.
func readSplit(parts []part, b campaign) (d division, unread string) {
	const most = 24
	var said []allotment
	var earlier []phrase
	doubtful, allotted := "", false
	for i := range parts {
		p := &parts[i]
		if p.section.only(inBackground|inPaperwork|inExclusions|inOffer) || len(said) == most {
			continue
		}
		media := p.media()
		// Channels that have had their shares lend themselves only to a curt correction, such as "make that 70/30".
		s := p.allotment(media, either(allotted && len(p.ts) > longestFragment, nil, earlier), b.Sum)
		if len(s.claims) > 0 {
			said = append(said, s)
		}
		if p.shares && len(media) > 1 && slices.ContainsFunc(p.claims(), func(c claim) bool { return c.measure == inPercent }) {
			doubtful = p.text()
		}
		if len(media) > 1 {
			earlier, allotted = media, len(s.claims) > 1
		}
	}
	// The last sentences that make a whole stand, since a writer who gives two splits has corrected the first.
	for from := len(said) - 1; from >= 0; from-- {
		if d := b.division(said[from:]); d.whole() && (from == 0 || !d.inferred && !said[from].ofRest) {
			return d.settled(b), ""
		}
	}
	d = b.division(said)
	switch {
	case len(d.portions) > 0 && d.left >= 0 && !d.numbered:
		return d.settled(b), ""
	case len(d.portions) > 1:
		return division{}, said[len(said)-1].quote
	}
	return division{}, doubtful
}

// media returns the channels that a part asks for. "CTV video", and "cinema, on the big screen", are each one.
func (p *part) media() (media []phrase) {
	for at, ph := range p.ps {
		if ph.role != roleMedium || ph.negated || ph.muted || p.ts[ph.from].aside || !p.asksFor(at) {
			continue
		}
		last := len(media) - 1
		if last < 0 || !media[last].isOneWith(ph, p.ts) {
			media = append(media, ph)
			continue
		}
		if shared := ph.medium.Channels & media[last].medium.Channels; shared == ph.medium.Channels {
			media[last].sense = ph.sense
		}
		media[last].to = ph.to
	}
	return media
}

func (p phrase) isOneWith(next phrase, ts tokens) bool {
	if p.to == next.from && (next.format || next.medium.Label == "video" || next.medium.Label == "display") {
		return true
	}
	figure := slices.ContainsFunc(ts[p.to:next.from], func(t token) bool {
		return t.kind == number || t.taken || grammar.Fractions[t.text] > 0 || t.signals.Has(signal.Rest)
	})
	exact := p.medium.Channels.Count() == 1 && next.medium.Channels.Count() == 1
	listed := slices.ContainsFunc(ts[p.to:next.from], func(t token) bool { return t.text == "," || t.text == "and" })
	return p.medium.Channels.Has(next.medium.Channels) && !figure && (exact || !listed)
}

// allotment pairs a part's claims with its channels, or else with the last that were listed.
func (p *part) allotment(media, earlier []phrase, budget *sum) allotment {
	if len(media) == 0 && !p.shares {
		return allotment{}
	}
	s := allotment{ratio: p.signals.Has(signal.Ratio), even: p.signals.Has(signal.Evenly), quote: p.text()}
	claims := p.claims()
	if slices.ContainsFunc(claims, func(c claim) bool { return p.ts.signalsIn(c.to, c.to+2).Has(signal.Difference) }) {
		return allotment{} // "ten points more than" is no share
	}
	if len(claims) == 1 && claims[0].measure == inMoney && claims[0].sum == nil {
		return allotment{} // a lone figure with no currency counts something else, such as new accounts
	}
	media, favoured := p.withoutFavoured(withoutPreamble(media))
	if len(claims) == 2 && favoured != 0 && media[1].medium.Channels.Has(favoured) == (claims[0].value > claims[1].value) {
		media[0], media[1] = media[1], media[0]
	}
	if compared := p.compares(media, claims); compared != nil {
		s.claims, s.ratio = compared, true
		return s
	}
	if len(claims) > 0 && claims[0].measure != inMoney && claims[0].from <= p.label+3 && p.ts.text(p.label) == "of" {
		claims, s.ofRest = claims[1:], true // "Of the other half, 60% goes to audio"
	}
	if len(media) < 2 && len(earlier) > 1 && (len(media) == 0 && s.even || len(credible(claims, len(earlier), budget)) == len(earlier)) {
		media = earlier
	}
	claims = credible(claims, len(media), budget)
	s.ratio = s.ratio || len(claims) > 1 && p.ts.joinsAsRatio(claims[0], claims[1])
	switch {
	case len(media) == 0, len(media) == 1 && s.ratio:
	case s.even && len(media) > 1 && onlyEven(claims, len(media), budget):
		for _, ph := range media {
			s.claims = append(s.claims, claim{measure: theRest, medium: ph.medium})
		}
	case len(claims) == len(media):
		// Whichever comes first, a share or its channel, both are in the same order.
		for i, c := range claims {
			c.medium = media[i].medium
			s.claims = append(s.claims, c)
		}
	default:
		s.claims = p.attach(claims, media)
	}
	return s
}

// joinsAsRatio reports whether two claims are written as "3:1" or "3 to 1".
func (ts tokens) joinsAsRatio(first, second claim) bool {
	return first.from == second.from || second.from == first.to+1 && ts.text(first.to) == "to"
}

// onlyEven reports whether some claims say no more than that so many channels share alike.
func onlyEven(claims []claim, channels int, budget *sum) bool {
	isShare := func(c claim) bool { return c.measure != inNumbers && (c.sum == nil || c.sum != budget) }
	return !slices.ContainsFunc(claims, isShare) || len(claims) == 1 && claims[0].value == Whole/int64(channels)
}

// withoutPreamble drops the first list of "on display and email, with twice as much on display as on email".
func withoutPreamble(media []phrase) []phrase {
	first, second := media[:len(media)/2], media[len(media)/2:]
	var before, after Channels
	for i := range first {
		before, after = before|first[i].medium.Channels, after|second[i].medium.Channels
	}
	return either(len(first) == len(second) && len(first) > 1 && before == after, second, media)
}

// withoutFavoured takes the last channel out of "CTV and podcasts, 60/40 in favour of TV", and returns it apart.
func (p *part) withoutFavoured(media []phrase) (listed []phrase, favoured Channels) {
	if len(media) != 3 {
		return media, 0
	}
	last := media[2]
	lead := p.ts.text(p.ts.skipBack(last.from-1, grammar.LeadsFavoured))
	if !strings.HasPrefix(lead, "favo") && !strings.HasPrefix(lead, "toward") {
		return media, 0
	}
	return slices.Clone(media[:2]), last.medium.Channels
}

// credible drops the least likely claims while there are more than channels for them.
func credible(claims []claim, channels int, budget *sum) []claim {
	claims = slices.Clone(claims)
	is := func(m measure) func(claim) bool { return func(c claim) bool { return c.measure == m } }
	for _, doubtful := range [...]func(claim) bool{
		func(c claim) bool { return c.sum != nil && c.sum == budget }, is(inNumbers), is(inMoney), is(theRest), is(inPercent),
	} {
		if rest := slices.DeleteFunc(slices.Clone(claims), doubtful); len(claims) > channels && len(rest) >= channels {
			claims = rest
		}
	}
	numbers := slices.DeleteFunc(slices.Clone(claims), func(c claim) bool { return c.measure != inNumbers })
	if len(numbers) > channels {
		return numbers[len(numbers)-channels:] // "ten slices: five, three and two"
	}
	return claims
}

// compares reads "for every dollar in banners, three in video" and "twice as much on video as on banners".
func (p *part) compares(media []phrase, claims []claim) []claim {
	if len(media) != 2 {
		return nil
	}
	ts := p.ts
	parts, found := [2]int64{100, 100}, false
	for i := range ts[:media[1].from] {
		n, next := ts.count(i)
		switch text := ts[i].text; {
		case text == "twice" || text == "double":
			parts[0], found = 200, true
		case text == "triple":
			parts[0], found = 300, true
		case text == "half" && (ts.text(i+1) == "as" || ts.text(i+2) == "size" || ts.text(i+1) == "what"):
			parts[1], found = 200, true
		case text == "half" && ts.text(i+1) == "times":
			parts[0], found = int64(max(grammar.Numbers[ts.text(i-3)], 1))*100+50, true
		case n > 0 && n < 20 && ts.text(next) == "times":
			parts[0], found = int64(n)*100, true
		case text == "for" && ts.says(i+1, "every", "each"):
			numbers := slices.DeleteFunc(slices.Clone(claims), func(c claim) bool { return c.measure != inNumbers })
			for at, c := range numbers[:min(len(numbers), 2)] {
				parts[either(len(numbers) > 1, at, btoi(c.from >= media[0].to))] = c.value
			}
			found = true
		}
	}
	if !found || slices.ContainsFunc(claims, func(c claim) bool { return c.measure == inPercent && ts.text(c.to) != "times" }) {
		return nil
	}
	return []claim{{measure: inNumbers, value: parts[0], medium: media[0].medium}, {measure: inNumbers, value: parts[1], medium: media[1].medium}}
}

// attach gives each channel the claim that it stands with, where their numbers differ.
// Channels with one claim have it each, or have it between them.
func (p *part) attach(claims []claim, media []phrase) (attached []claim) {
	if len(claims) == 0 {
		return nil
	}
	owners := make([][]phrase, len(claims))
	for _, ph := range media {
		if at := p.claimOf(ph, claims, claims[0].from < media[0].from); at >= 0 {
			owners[at] = append(owners[at], ph)
		}
	}
	for at, c := range claims {
		group := owners[at]
		// "Video gets 60%, divided evenly between CTV and online video"
		group = slices.DeleteFunc(group, func(ph phrase) bool {
			last, whole := len(group)-1, ph.medium.Channels
			return last > 1 && whole.Count() > 1 && whole == group[last].medium.Channels|group[last-1].medium.Channels
		})
		each := p.ts.says(c.to, "each", "apiece") || p.ts.text(c.from-1) == "each" || p.ts.text(c.from-2) == "each"
		switch {
		case len(group) == 0:
		case each || c.measure == theRest || p.signals.Has(signal.Evenly):
			if !each {
				c.value, c.amount = c.value/int64(len(group)), c.amount.Div(decimal.NewFromInt(int64(len(group))))
			}
			for _, ph := range group {
				c.medium = ph.medium
				attached = append(attached, c)
			}
		default:
			c.medium = p.joined(group, c)
			attached = append(attached, c)
		}
	}
	return attached
}

// claimOf returns the claim in a channel's own clause, or else the one on the side where the sentence puts them, or -1.
func (p *part) claimOf(ph phrase, claims []claim, claimsLead bool) int {
	from, to := p.ts.clause(ph.from)
	before, after := -1, -1
	for i, c := range slices.Backward(claims) {
		if c.from > ph.from {
			after = i
		} else if before < 0 {
			before = i
		}
	}
	near := func(at int) bool { return at >= 0 && claims[at].from >= from && claims[at].from < to }
	switch {
	case near(before) != near(after):
		return either(near(before), before, after)
	case near(before), p.signals.Has(signal.Evenly) && before >= 0 && after < 0:
		return either(claimsLead || after < 0, before, after)
	case claimsLead && before >= 0 && claims[before].measure == theRest,
		!claimsLead && after >= 0 && p.ts.text(claims[after].to) == "each":
		return either(claimsLead, before, after)
	}
	return -1
}

// joined makes one medium of "video and CTV", or returns the nearest of channels that are not listed together.
func (p *part) joined(group []phrase, c claim) Medium {
	if group[0].from < c.from {
		slices.Reverse(group)
	}
	m := group[0].medium
	for i, ph := range group[1:] {
		if gap := max(ph.from, group[i].from) - min(ph.to, group[i].to); gap != 1 {
			break
		}
		m = Medium{Label: m.Label + " and " + ph.medium.Label, Channels: m.Channels | ph.medium.Channels}
	}
	return m
}
