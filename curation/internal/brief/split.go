package brief

import (
	"slices"

	"github.com/shopspring/decimal"
)

// Portion is the part of a budget that a brief gives to a medium.
type Portion struct {
	Medium
	// Percent is in hundredths, as a Size counts it.
	Percent int64
}

// claim is a percentage, a fraction, a sum or "the rest", at the tokens from..to.
type claim struct {
	from, to int
	percent  int64
	sum      *sum
	// rest takes what is left, and even an equal part of it.
	rest, even bool
	// bare says that it has no per cent sign, and so counts only in a split that adds up.
	bare bool
	// parts is the three of "three parts display to two parts video".
	parts  int64
	medium Medium
}

// readSplit keeps the shares that a brief gives its channels. Sums for channels with no total beside them make the budget.
func (b *Brief) readSplit(parts []part, budget *sum) {
	var claims []claim
	var earlier []phrase
	quote := ""
	for i := range parts {
		p := &parts[i]
		if p.section.only(inBackground | inPaperwork | inExclusions | inOffer) {
			continue
		}
		media := p.media()
		found := p.inOrder(media, earlier)
		if found == nil && len(media) == 2 {
			found = p.forEvery(media)
		}
		if found == nil && len(media) > 0 {
			found = p.shareRest(inParts(p.attach(p.claims(), media)), media)
		}
		if len(found) > 0 {
			claims, quote = append(claims, found...), p.text()
		}
		if len(media) > 0 {
			earlier = media
		}
	}
	if claims = b.settleSums(claims, budget); len(claims) > 0 && !b.divide(claims) {
		b.noteUnread(quote)
	}
}

// media returns the channels that a part asks for, with "CTV video" as one.
func (p *part) media() (media []phrase) {
	for at, ph := range p.ps {
		if ph.role != roleMedium || ph.negated || ph.muted || p.ts[ph.from].aside || !p.asksFor(at) {
			continue
		}
		if last := len(media) - 1; last >= 0 && media[last].to == ph.from && (ph.format || media[last].medium.Channels.Has(ph.medium.Channels)) {
			if !ph.format && ph.medium.Channels.Count() < media[last].medium.Channels.Count() {
				media[last].sense = ph.sense
			}
			media[last].to = ph.to
			continue
		}
		media = append(media, ph)
	}
	return media
}

// inOrder reads "cinema and CTV, 70/30" and "split evenly", of this part's channels or else of the last that were named.
func (p *part) inOrder(media, earlier []phrase) (claims []claim) {
	if len(media) < 2 {
		media = earlier
	}
	percents := p.ts.ratio()
	if percents == nil && p.signals.has(sigEvenly) && !slices.ContainsFunc(p.claims(), func(c claim) bool { return c.rest || c.percent > 0 && c.percent*int64(len(media)) < Whole-3 }) {
		percents = slices.Repeat([]int64{Whole / int64(max(len(media), 1))}, len(media))
	}
	if len(percents) < 2 || len(percents) != len(media) {
		return nil
	}
	for i, percent := range percents {
		claims = append(claims, claim{percent: percent, medium: media[i].medium})
	}
	return claims
}

// forEvery reads "for every dollar in banners, three in video" and "twice as much on video as on banners".
func (p *part) forEvery(media []phrase) []claim {
	ts := p.ts
	claims := []claim{{medium: media[0].medium, parts: 1}, {medium: media[1].medium, parts: 1}}
	compares := false
	for i := range ts[:media[1].from] {
		n, next := ts.count(i)
		twice := ts[i].text == "twice" || ts[i].text == "double"
		if at := btoi(i >= media[0].to); twice {
			claims[0].parts = 2
		} else if n > 0 && n < 20 && grammar.days[ts.text(next)] == 0 {
			claims[at].parts = int64(n)
		}
		compares = compares || ts[i].text == "for" && (ts.text(i+1) == "every" || ts.text(i+1) == "each") ||
			(twice || ts[i].text == "times") && (ts.text(i+1) == "as" || ts.text(i+1) == "the")
	}
	if !compares {
		return nil
	}
	return inParts(claims)
}

// ratio reads 70/30, 60:40 or 50-30-20.
func (ts tokens) ratio() (percents []int64) {
	for i := range ts {
		percents = nil
		total := int64(0)
		for at := i; ts.is(at, number) || ts.is(at, word) && isDigit(ts[at].text, 0); {
			for figure := range splitFigures(ts[at].text) {
				percents, total = append(percents, int64(figure)*100), total+int64(figure)*100
			}
			if at += 1 + btoi(ts.text(at+1) == "%"); ts.text(at) != "/" && ts.text(at) != "-" && ts.text(at) != ":" {
				break
			}
			at++
		}
		if len(percents) > 1 && total == Whole && !slices.Contains(percents, 0) {
			return percents
		}
	}
	return nil
}

// splitFigures yields the figures of "60x40", as the tokenizer writes 60:40.
func splitFigures(text string) func(func(int) bool) {
	return func(yield func(int) bool) {
		for at := 0; at < len(text); {
			end := scanDigits(text, at)
			if !yield(atoi(text[at:end])) {
				return
			}
			at = end + 1
		}
	}
}

// claims returns what could be a share, in the order of the text.
func (p *part) claims() (claims []claim) {
	ts := p.ts
	for i := 0; i < len(ts); i++ {
		c, ok := ts.shareAt(i)
		if at := slices.IndexFunc(p.sums, func(s sum) bool { return s.low.from == i }); at >= 0 {
			s := &p.sums[at]
			c, ok = claim{from: i, to: s.high.to, sum: s}, s.rate == "" && s.high.value.IntPart() >= 100 && s.likelihood >= leastLikelihood
		}
		if !ok || ts[i].aside {
			continue
		}
		// "The remaining fifth" is one claim.
		if last := len(claims) - 1; last >= 0 && claims[last].rest && c.from-claims[last].to <= 1 {
			claims = claims[:last]
		}
		claims, i = append(claims, c), c.to-1
	}
	return claims
}

func (ts tokens) shareAt(i int) (c claim, ok bool) {
	c = claim{from: i, to: i + 1}
	if ts[i].taken {
		return c, false
	}
	if parts := grammar.fractions[ts[i].text]; parts > 0 {
		many := max(grammar.numbers[ts.text(i-1)], 1)
		c.percent = int64(many) * Whole / int64(parts)
		return c, many < parts && ts.text(i+1) != "party" && grammar.days[ts.text(i+1)] == 0 && ts.text(i+1) != "term"
	}
	if ts[i].signals.has(sigRest) {
		for c.rest = true; c.to < len(ts) && ts[c.to].signals.has(sigRest); c.to++ {
		}
		return c, true
	}
	if n, next := ts.count(i); n > 0 && (ts.text(next) == "of" || ts.text(next) == "in" || ts.text(next) == "out" || ts.text(next+2) == "every") {
		// "Four of every five dollars"
		at := ts.skip(next+btoi(ts.text(next+2) == "every"), leadsWhole)
		if whole, end := ts.count(at); whole > n && whole <= 10 {
			c.to, c.percent = end, int64(n)*Whole/int64(whole)
			return c, grammar.currencies[ts.text(end)] != "" || grammar.currencies[ts.text(next)] != ""
		}
	}
	a, isFigure := ts.amountAt(i)
	switch unit := ts.text(a.to); {
	case !isFigure:
		return c, false
	case unit == "%" || unit == "percent" || unit == "pc" || unit == "pct":
		c.to = a.to + 1
	case unit == "parts" || unit == "part":
		c.to, c.parts = a.to+1, min(a.value.IntPart(), Whole)
		return c, c.parts > 0
	case (unit == "cents" || unit == "pence" || unit == "p") && (ts.text(a.to+1) == "of" || ts.text(a.to+1) == "in" || ts.text(a.to+1) == "on"):
		c.to = a.to + 1
	case unit == "per" && ts.text(a.to+1) == "cent":
		c.to = a.to + 2
	case ts.is(i, number) && a.value.IntPart()%5 == 0 && a.scale == 1 && (unit == "" || unit == "," || unit == "/" || unit == "and" || unit == "on"):
		c.to = a.to // "CTV 60, display 40"
		c.bare = true
	default:
		return c, false
	}
	c.percent = a.value.Shift(2).IntPart()
	goal := ts.signalsIn(c.to, c.to+2).has(sigMeasure) && !ts.endsClause(min(c.to, len(ts)-1)) || ts.nearestBefore(i, sigMeasure) != 0 && i > 0 && ts.signalsIn(i-3, i).has(sigMeasure)
	return c, c.percent <= Whole && !goal
}

var leadsWhole = set{"of": true, "in": true, "out": true, "every": true}

var partsShares = set{",": true, "and": true, "with": true, "then": true, "/": true, "+": true, "plus": true, "while": true, "but": true}

// attach gives each claim the channel of its own clause.
func (p *part) attach(claims []claim, media []phrase) (attached []claim) {
	for from := 0; from < len(p.ts); {
		to := from
		for to < len(p.ts) && (!partsShares[p.ts[to].text] || p.ts[to].taken || p.isRow(claims, media)) {
			to++
		}
		here := slices.DeleteFunc(slices.Clone(claims), func(c claim) bool { return c.from < from || c.from >= to })
		named := slices.DeleteFunc(slices.Clone(media), func(ph phrase) bool { return ph.from < from || ph.from >= to })
		if len(here) > 1 && len(named) == 1 {
			// Of "60% ($30,000)" the percentage will do, and of "$50,000: 60%" it is the share.
			if at := slices.IndexFunc(here, func(c claim) bool { return c.percent > 0 }); at >= 0 {
				here = here[at : at+1]
			}
		}
		here = here[max(len(here)-len(named), 0):]
		named = named[:min(len(named), len(here)+btoi(len(here) > 0 && named[0].from < here[0].from)*len(named))]
		for i, c := range here {
			c.medium = named[len(named)-len(here)+i].medium
			attached = append(attached, c)
		}
		from = to + 1
	}
	if len(attached) < len(claims) && len(claims) == len(media) && len(media) > 1 && claims[0].percent > 0 && claims[0].from > media[len(media)-1].from {
		// "CTV, audio and display: 50%, 30% and 20%"
		for i := range claims {
			claims[i].medium = media[i].medium
		}
		return claims
	}
	return attached
}

// inParts turns counts of parts into percentages.
func inParts(claims []claim) []claim {
	var all int64
	for _, c := range claims {
		all += c.parts
	}
	for i, c := range claims {
		if c.parts > 0 && len(claims) > 1 {
			claims[i].percent = c.parts * Whole / all
		}
	}
	return claims
}

// shareRest reads "and the rest evenly between video and banners".
func (p *part) shareRest(claims []claim, media []phrase) []claim {
	last := len(claims) - 1
	if last < 0 || !claims[last].rest {
		return claims
	}
	rest := claims[last]
	for _, ph := range media {
		if ph.from > rest.from && ph.medium != rest.medium {
			claims = append(claims, claim{rest: true, medium: ph.medium})
		}
	}
	for i := last; i < len(claims); i++ {
		claims[i].even = p.signals.has(sigEvenly)
	}
	return claims
}

// isRow reports whether a part is a table's row for one channel, whose commas part only its cells.
func (p *part) isRow(claims []claim, media []phrase) bool {
	return len(media) == 1 && media[0].from == 0 && p.ts.text(media[0].to) == ":" && len(claims) <= 2
}

// settleSums turns sums into percentages of the budget.
func (b *Brief) settleSums(claims []claim, budget *sum) []claim {
	var total decimal.Decimal
	sums, isPart := 0, false
	for _, c := range claims {
		if c.sum != nil {
			sums, isPart = sums+1, isPart || c.sum == budget
			total = total.Add(c.sum.high.value)
		}
	}
	if isPart && (sums < len(claims) || sums == 1 || budget.total || budget.high.value.Mul(decimal.New(2, 0)).Equal(total) && sums > 2) {
		// The budget itself stood beside a channel, as in "$40,000 for podcasts".
		claims = slices.DeleteFunc(claims, func(c claim) bool { return c.sum == budget })
	} else if isPart || budget == nil && sums > 1 {
		b.Budget.Min, b.Budget.Max, b.Budget.Currency = total, total, claims[slices.IndexFunc(claims, func(c claim) bool { return c.sum != nil })].sum.high.currency
	}
	whole := decimal.Max(b.Budget.Min, b.Budget.Max)
	for i, c := range claims {
		if c.sum != nil && whole.IsPositive() {
			claims[i].percent = decimal.Min(c.sum.high.value.Mul(decimal.NewFromInt(Whole)).Div(whole), decimal.NewFromInt(2*Whole)).Round(0).IntPart()
		}
	}
	return slices.DeleteFunc(claims, func(c claim) bool { return c.percent == 0 && !c.rest })
}

// divide makes a split of the claims, and reports whether they made sense.
func (b *Brief) divide(claims []claim) bool {
	const rounding = 150 // three thirds are 99%
	var split, rest []Portion
	left, bare, even := int64(Whole), false, false
	for _, c := range claims {
		portion := Portion{c.medium, c.percent}
		if at := slices.IndexFunc(b.Media, func(m Medium) bool { return m.Channels&^c.medium.Channels == 0 && m.Label == c.medium.Label }); at >= 0 {
			portion.Medium = b.Media[at]
		}
		switch {
		case slices.ContainsFunc(split, func(old Portion) bool { return old.Channels.Has(portion.Channels) }):
		case c.rest:
			rest, even = append(rest, portion), c.even
		default:
			split, left, bare = append(split, portion), left-c.percent, bare || c.bare
		}
	}
	if len(rest) == 0 && left > rounding && !bare {
		for _, m := range b.Media {
			if !slices.ContainsFunc(split, func(old Portion) bool { return old.Channels.Has(m.Channels) }) {
				rest = append(rest, Portion{Medium: m})
			}
		}
	}
	switch {
	case len(split) == 0, bare && len(rest) == 0 && left != 0:
		return true // they were other numbers
	case left < -rounding:
		return false
	case left <= rounding:
		split[0].Percent += left
	case len(rest) == 1 || even:
		for _, portion := range rest {
			split = append(split, Portion{portion.Medium, left / int64(len(rest))})
		}
	}
	b.Split = split
	return true
}
