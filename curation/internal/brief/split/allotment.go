package split

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// allotment is the shares that one sentence gives.
type allotment struct {
	claims []claim
	// ratio says that its numbers are parts of their own total, and even that what is left is shared equally.
	ratio, even bool
	// ofRest says that its percentages are of what earlier sentences left.
	ofRest bool
	quote  string
}

// allotmentOf pairs a part's claims with its channels, or else with the last that were listed.
func allotmentOf(p *outline.Part, media, earlier []lexicon.Phrase, budget *money.Sum) allotment {
	if len(media) == 0 && !p.Shares {
		return allotment{}
	}
	s := allotment{ratio: p.Signals.Has(signal.Ratio), even: p.Signals.Has(signal.Evenly), quote: p.Text()}
	claims := claimsOf(p)
	if slices.ContainsFunc(claims, func(c claim) bool { return p.Tokens.SignalsIn(c.to, c.to+2).Has(signal.Difference) }) {
		return allotment{} // "ten points more than" is no share
	}
	if len(claims) == 1 && claims[0].measure == inMoney && claims[0].sum == nil {
		return allotment{} // a lone figure with no currency counts something else, such as new accounts
	}
	media, favoured := withoutFavoured(p, withoutPreamble(media))
	if len(claims) == 2 && favoured != 0 && media[1].Medium.Channels.Has(favoured) == (claims[0].value > claims[1].value) {
		media[0], media[1] = media[1], media[0]
	}
	if compared := compares(p, media, claims); compared != nil {
		s.claims, s.ratio = compared, true
		return s
	}
	if len(claims) > 0 && claims[0].measure != inMoney && claims[0].from <= p.Label+3 && p.Tokens.Text(p.Label) == "of" {
		claims, s.ofRest = claims[1:], true // "Of the other half, 60% goes to audio"
	}
	fitsEarlier := len(media) == 0 && s.even || len(credible(claims, len(earlier), budget)) == len(earlier)
	borrowed := len(media) < 2 && len(earlier) > 1 && fitsEarlier
	if borrowed {
		media = earlier
	}
	claims = credible(claims, len(media), budget)
	s.ratio = s.ratio || len(claims) > 1 && joinsAsRatio(p.Tokens, claims[0], claims[1])
	switch {
	case len(media) == 0, len(media) == 1 && s.ratio:
	case s.even && len(media) > 1 && onlyEven(claims, len(media), budget):
		for _, ph := range media {
			s.claims = append(s.claims, claim{measure: theRest, medium: ph.Medium})
		}
	case len(claims) == len(media):
		// Whichever comes first, a share or its channel, both are in the same order.
		for i, c := range claims {
			c.medium = media[i].Medium
			s.claims = append(s.claims, c)
		}
	case !borrowed:
		s.claims = attach(p, claims, ownersOf(p, claims, media))
	case len(claims) == 1:
		// Another sentence's channels stand nowhere in this one, so they can only all go to a lone claim.
		s.claims = attach(p, claims, [][]lexicon.Phrase{slices.Clone(media)})
	}
	return s
}

// joinsAsRatio reports whether two claims are written as "3:1" or "3 to 1".
func joinsAsRatio(ts token.Tokens, first, second claim) bool {
	return first.from == second.from || second.from == first.to+1 && ts.Text(first.to) == "to"
}

// onlyEven reports whether some claims say no more than that so many channels share alike.
func onlyEven(claims []claim, channels int, budget *money.Sum) bool {
	isShare := func(c claim) bool { return c.measure != inNumbers && (c.sum == nil || c.sum != budget) }
	return !slices.ContainsFunc(claims, isShare) || len(claims) == 1 && claims[0].value == money.Whole/int64(channels)
}

// withoutPreamble drops the first list of "on display and email, with twice as much on display as on email".
func withoutPreamble(media []lexicon.Phrase) []lexicon.Phrase {
	first, second := media[:len(media)/2], media[len(media)/2:]
	var before, after channel.Set
	for i := range first {
		before, after = before|first[i].Medium.Channels, after|second[i].Medium.Channels
	}
	if len(first) == len(second) && len(first) > 1 && before == after {
		return second
	}
	return media
}

// withoutFavoured takes the last channel out of "CTV and podcasts, 60/40 in favour of TV", and returns it apart.
func withoutFavoured(p *outline.Part, media []lexicon.Phrase) (listed []lexicon.Phrase, favoured channel.Set) {
	if len(media) != 3 {
		return media, 0
	}
	last := media[2]
	lead := p.Tokens.Text(p.Tokens.SkipBack(last.From-1, grammar.LeadsFavoured))
	if !strings.HasPrefix(lead, "favo") && !strings.HasPrefix(lead, "toward") {
		return media, 0
	}
	return slices.Clone(media[:2]), last.Medium.Channels
}

// credible drops the least likely claims while there are more than channels for them.
func credible(claims []claim, channels int, budget *money.Sum) []claim {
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
func compares(p *outline.Part, media []lexicon.Phrase, claims []claim) []claim {
	if len(media) != 2 {
		return nil
	}
	ts := p.Tokens
	parts, found := [2]int64{100, 100}, false
	for i := range ts[:media[1].From] {
		n, next := ts.Count(i)
		switch text := ts[i].Text; {
		case text == "twice" || text == "double":
			parts[0], found = 200, true
		case text == "triple":
			parts[0], found = 300, true
		case text == "half" && (ts.Text(i+1) == "as" || ts.Text(i+2) == "size" || ts.Text(i+1) == "what"):
			parts[1], found = 200, true
		case text == "half" && ts.Text(i+1) == "times":
			parts[0], found = int64(max(grammar.Numbers[ts.Text(i-3)], 1))*100+50, true
		case n > 0 && n < 20 && ts.Text(next) == "times":
			parts[0], found = int64(n)*100, true
		case text == "for" && ts.Says(i+1, "every", "each"):
			numbers := slices.DeleteFunc(slices.Clone(claims), func(c claim) bool { return c.measure != inNumbers })
			for at, c := range numbers[:min(len(numbers), 2)] {
				if len(numbers) == 1 && c.from >= media[0].To {
					at = 1 // a lone number is that of the channel that it comes before
				}
				parts[at] = c.value
			}
			found = true
		}
	}
	if !found || slices.ContainsFunc(claims, func(c claim) bool { return c.measure == inPercent && ts.Text(c.to) != "times" }) {
		return nil
	}
	return []claim{
		{measure: inNumbers, value: parts[0], medium: media[0].Medium},
		{measure: inNumbers, value: parts[1], medium: media[1].Medium},
	}
}

// ownersOf lists, for each claim, the channels of the same sentence that stand with it.
func ownersOf(p *outline.Part, claims []claim, media []lexicon.Phrase) [][]lexicon.Phrase {
	if len(claims) == 0 {
		return nil
	}
	owners := make([][]lexicon.Phrase, len(claims))
	for _, ph := range media {
		if at := claimOf(p, ph, claims, claims[0].from < media[0].From); at >= 0 {
			owners[at] = append(owners[at], ph)
		}
	}
	return owners
}

// attach gives each claim to its channels, where their numbers differ.
// Channels with one claim have it each, or have it between them.
func attach(p *outline.Part, claims []claim, owners [][]lexicon.Phrase) (attached []claim) {
	for at, c := range claims {
		group := owners[at]
		// "Video gets 60%, divided evenly between CTV and online video"
		group = slices.DeleteFunc(group, func(ph lexicon.Phrase) bool {
			last, whole := len(group)-1, ph.Medium.Channels
			return last > 1 && whole.Count() > 1 && whole == group[last].Medium.Channels|group[last-1].Medium.Channels
		})
		each := p.Tokens.Says(c.to, "each", "apiece") || p.Tokens.Text(c.from-1) == "each" || p.Tokens.Text(c.from-2) == "each"
		switch {
		case len(group) == 0:
		case each || c.measure == theRest || p.Signals.Has(signal.Evenly):
			if !each {
				c.value, c.amount = c.value/int64(len(group)), c.amount.Div(decimal.NewFromInt(int64(len(group))))
			}
			for _, ph := range group {
				c.medium = ph.Medium
				attached = append(attached, c)
			}
		default:
			c.medium = joined(p, group, c)
			attached = append(attached, c)
		}
	}
	return attached
}

// claimOf returns the claim in a channel's own clause, or else the one on the side where the sentence puts them, or -1.
func claimOf(p *outline.Part, ph lexicon.Phrase, claims []claim, claimsLead bool) int {
	from, to := p.Tokens.Clause(ph.From)
	before, after := -1, -1
	for i, c := range slices.Backward(claims) {
		if c.from > ph.From {
			after = i
		} else if before < 0 {
			before = i
		}
	}
	near := func(at int) bool { return at >= 0 && claims[at].from >= from && claims[at].from < to }
	switch {
	case near(before) && near(after) && claimsLead, near(before) && !near(after):
		return before
	case near(after):
		return after
	case p.Signals.Has(signal.Evenly) && before >= 0 && after < 0:
		return before
	case claimsLead && before >= 0 && claims[before].measure == theRest:
		return before
	case !claimsLead && after >= 0 && p.Tokens.Text(claims[after].to) == "each":
		return after
	}
	return -1
}

// joined makes one medium of "video and CTV", or returns the nearest of channels that are not listed together.
func joined(p *outline.Part, group []lexicon.Phrase, c claim) channel.Medium {
	if group[0].From < c.from {
		slices.Reverse(group)
	}
	m := group[0].Medium
	for i, ph := range group[1:] {
		if gap := max(ph.From, group[i].From) - min(ph.To, group[i].To); gap != 1 {
			break
		}
		m = channel.Medium{Label: m.Label + " and " + ph.Medium.Label, Channels: m.Channels | ph.Medium.Channels}
	}
	return m
}
