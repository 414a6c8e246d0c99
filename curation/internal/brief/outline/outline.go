// Package outline gives a brief its structure. Cut lays the text out in lines, and cuts it into parts that each have a
// section, such as the budget or a block list. Rule then decides what each phrase of a part means where it stands: a
// channel or an everyday word, and wanted, ruled out or neither.
//
// It does not know which sum, date or place is the campaign's, or how much a subject is wanted.
package outline

import (
	_ "embed"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Cut returns a text's parts, in English tokens, and its language, which is empty when it is not known.
func Cut(v *lexicon.Vocabulary, text string) (parts []Part, language string) {
	lines := linesOf(text)
	scanned := make([]token.Tokens, 0, 16)
	for _, l := range lines {
		scanned = append(scanned, token.Scan(l.text, v.Stem))
	}
	language = v.ToEnglish(scanned)
	for i, ts := range scanned {
		lines[i].ts = withoutAbbreviationStops(ts)
	}
	parts = partsOf(v, lines)
	for i := range parts {
		parts[i].Translated = language != lexicon.English && language != ""
		parts[i].AmongMany = len(parts) > 4
	}
	return parts, language
}

// withoutAbbreviationStops drops the stops that end no sentence, as in "approx. $5k" and "Sept. 3".
func withoutAbbreviationStops(ts token.Tokens) token.Tokens {
	kept := ts[:0]
	for i, t := range ts {
		if len(kept) == 0 || !isAbbreviationStop(ts, i, kept[len(kept)-1]) {
			kept = append(kept, t)
		}
	}
	return kept
}

// isAbbreviationStop reports whether token i is the stop of an abbreviation before it, and ends no sentence as well.
func isAbbreviationStop(ts token.Tokens, i int, before token.Token) bool {
	if ts[i].Text != "." || !grammar.Abbreviated[before.Text] || before.To != ts[i].From {
		return false
	}
	endsSentence := i+1 == len(ts) || ts[i+1].Capital && grammar.Months[before.Text] > 0 || ts.Text(i-1) == "etc"
	return !endsSentence
}

// The most words in a heading and in a label, and the most tokens in a part, which bounds the work of reading one.
const (
	longestHeading = 8
	longestLabel   = 6
	longestPart    = 160
)

// cutter gives each line the section of the heading above it.
type cutter struct {
	v       *lexicon.Vocabulary
	parts   []Part
	heading Section
	// filled says that the heading has had some text under it.
	filled bool
	// lone is set for a brief of one line, in which a label claims only its own sentence.
	lone bool
}

func partsOf(v *lexicon.Vocabulary, lines []line) []Part {
	o := cutter{v: v, heading: InProse, lone: len(lines) == 1}
	for i, l := range lines {
		if l.numbered && l.opens && o.filled {
			o.heading = InProse
		}
		if found, isHeading := o.headingOf(l, i == len(lines)-1); isHeading {
			o.heading, o.filled = found, false
			if found.Has(InTitle) {
				o.add(l, i, InTitle)
				o.heading = InProse
			}
			continue
		}
		// A list of exclusions, or a signature, has ended when another paragraph starts.
		if l.opens && o.filled && !l.bullet && o.heading.Has(InExclusions|InPaperwork) {
			o.heading = InProse
		}
		if l.signsOff() && i > 1 || i == len(lines)-1 && i > 2 && l.isSignature() {
			o.heading = InPaperwork
		}
		if l.crossed {
			o.add(l, i, InExclusions)
			continue
		}
		o.add(l, i, o.heading)
		o.filled = true
	}
	// A brief is never all background or paperwork: "Context: travel CTV in July".
	if !slices.ContainsFunc(o.parts, func(p Part) bool { return !p.Section.Only(Incidental) }) {
		for i := range o.parts {
			o.parts[i].Section = InProse
			o.parts[i].setAside()
		}
	}
	return o.parts
}

// signsOff spots the "Kind regards," after which a signature follows.
func (l line) signsOff() bool {
	if len(l.ts) == 0 || len(l.ts) > 4 {
		return false
	}
	numbered := slices.ContainsFunc(l.ts, func(t token.Token) bool { return t.Kind == token.Number })
	closes := slices.Clone(l.ts).MarkSignals().Has(signal.Paperwork) && !numbered
	return closes || l.ts[0].Text == "best" && len(l.ts) <= 2
}

// isSignature spots a last line such as "Video investment, Calloway Media": a role and a name, and no sentence.
func (l line) isSignature() bool {
	const longest = 10
	comma := slices.IndexFunc(l.ts, func(t token.Token) bool { return t.Text == "," })
	if !l.opens || l.bullet || len(l.ts) > longest || comma < 0 || comma == len(l.ts)-1 {
		return false
	}
	named := !slices.ContainsFunc(l.ts[comma+1:], func(t token.Token) bool { return t.Upper || !t.Capital && !grammar.Stop[t.Text] })
	plain := !slices.ContainsFunc(l.ts, func(t token.Token) bool { return t.Kind != token.Word && t.Text != "," })
	return named && plain && !slices.Clone(l.ts).MarkSignals().Has(signal.Negative|signal.Shunning|signal.Market)
}

// headingOf returns the section that a line starts, if it is a heading.
func (o *cutter) headingOf(l line, last bool) (found Section, isHeading bool) {
	ts := l.ts
	colon := ts.Text(len(ts)-1) == ":"
	if colon || ts.Text(len(ts)-1) == "." && (l.set || strings.HasSuffix(l.text, "?")) {
		ts = ts[:len(ts)-1]
	}
	plain := !slices.ContainsFunc(ts, func(t token.Token) bool {
		return t.Text == "." || t.Text == ":" || t.Kind == token.Number || t.Kind == token.Date
	})
	found = sectionOf(ts)
	switch {
	case last || l.bullet && !colon || len(ts) == 0:
		return 0, false
	case l.set && len(o.parts) == 0 && (found == 0 || !plain || len(ts) > 3):
		return InTitle, true
	case !plain || len(ts) > longestHeading:
		return 0, false
	case found == 0:
		// It starts something new, whatever that is, and its own words may matter.
		marked := l.set || l.numbered || colon || o.filled && len(ts) <= 4
		subheading := colon && o.filled && len(ts) <= 3
		if subheading || l.opens && marked && (o.filled || !o.heading.Has(InExclusions)) {
			o.heading, o.filled = InProse, false
		}
		return 0, false
	case l.set || colon:
		return found, true
	case o.heading.Has(InExclusions) && !l.opens && !l.numbered:
		return found, len(ts) == 1
	}
	return found, l.opens || l.numbered && len(ts) <= 3 || len(ts) <= 2
}

// add splits a line into sentences. A label gives its section to the rest of the line.
func (o *cutter) add(l line, number int, inherited Section) {
	current, nth := inherited, 0
	for ts := l.ts; len(ts) > 0; nth++ {
		end := sentenceEnd(ts)
		if nth == 0 && l.numbered && end <= 3 && end+1 < len(ts) && sectionOf(ts[:end]) != 0 {
			ts[end].Text = ":" // "(d) Territory. The United States."
			end = sentenceEnd(ts)
		}
		end = nextLabel(ts, end)
		p := Part{Source: l.text, Tokens: ts[:end:end], Section: current, Line: number, Nth: nth, bullet: l.bullet, First: len(o.parts) == 0}
		ts = ts[end:]
		if ts.Says(0, ".", ",", "-") {
			ts = ts[1:]
		}
		if len(p.Tokens) == 0 {
			continue
		}
		p.Signals = p.Tokens.MarkSignals()
		if found, length := labelOf(p.Tokens); found != 0 && (!p.First || !saysMore(o.v, p.Tokens[:length])) {
			p.Section, p.Label = under(inherited, found, l.bullet), length
			if inherited == InFlight && length == 2 && (p.Tokens[0].Text == "from" || p.Tokens[0].Text == "to") {
				p.Section = InFlight
			}
			if !o.lone || p.Section == InExclusions && strings.Contains(l.text[p.Tokens[0].From:], ";") {
				current = p.Section
			} else if p.Section.Has(InBudget | InFlight | InPlaces | InChannels | InAudience | InObjective) {
				p.Section |= InProse
			}
		}
		if p.Section.Has(InProse | InObjective | InAudience | InOffer | InChannels | InBudget | InFlight | InPlaces) {
			p.setAside()
		}
		o.parts = append(o.parts, p)
	}
}

// sentenceEnd returns the index of the first stop, or else where a part must end.
func sentenceEnd(ts token.Tokens) int {
	limit := min(len(ts), longestPart)
	if stop := slices.IndexFunc(ts[:limit], func(t token.Token) bool { return t.Text == "." }); stop >= 0 {
		return stop
	}
	return limit
}

// nextLabel returns the comma or dash before the label of "Hiking podcasts, budget: $20k", or else the end of the sentence.
func nextLabel(ts token.Tokens, end int) int {
	// In "Budget, timing: …" the comma after the opening heading is within one label.
	_, opening := headingBook.At(ts, 0)
	for i := 1; i < end; i++ {
		if ts[i].Text != "," && ts[i].Text != "-" || i == opening {
			continue
		}
		if h, next := headingBook.At(ts, i+1); h != nil && h.section != 0 && ts.Text(next) == ":" {
			return i
		}
	}
	return end
}

// saysMore reports whether a label names a channel or a subject beside its heading, as "Hiking podcasts budget:" does.
func saysMore(v *lexicon.Vocabulary, label token.Tokens) bool {
	heading := 0
	return slices.ContainsFunc(v.Phrases(label), func(ph lexicon.Phrase) bool {
		if h, next := headingBook.At(label, ph.From); h != nil {
			heading = max(heading, next)
		}
		return ph.From >= heading && (ph.Role == lexicon.RoleMedium || ph.Role == lexicon.RoleContent && ph.Firmness() > 1)
	})
}

// labelOf reads the "Budget:" or "Budget -" that a sentence starts with.
func labelOf(ts token.Tokens) (found Section, length int) {
	for i, t := range ts[:min(len(ts), longestLabel+1)] {
		switch {
		case t.Text == ":" && i > 0 && !isSentence(ts[:i]) && (ts.Glued(i) || !ts.Glued(i+1)):
			return sectionOf(ts[:i]), i + 1
		case t.Text == "-" && i > 0 && i <= 2:
			if h, next := headingBook.At(ts, 0); h != nil && next == i {
				return h.section, i + 1
			}
		}
	}
	return 0, 0
}

// isSentence tells "Our customers are:" and "In-game only:" from labels.
func isSentence(ts token.Tokens) bool {
	return slices.ContainsFunc(ts, func(t token.Token) bool { return t.Kind == token.Number || t.Text == "only" })
}

// under returns the section of a labelled line that stands under a heading.
func under(heading, label Section, bullet bool) Section {
	switch {
	case heading == InExclusions && (bullet || label.Has(InChannels|InPlaces)):
		return InExclusions
	case heading.Has(InFlight) && label.Has(InObjective|InChannels):
		return InFlight // "Campaign:" and "Media:" in a timetable
	case heading.Has(InBudget) && label.Has(InObjective|InChannels):
		return InBudget | InChannels
	}
	return label
}

// isSought tells the goal "grow revenue" from a word about the company's size.
func isSought(ts token.Tokens, i int) bool {
	return grammar.Seeks[ts.Text(i-1)] || grammar.Seeks[ts.Text(i-2)]
}

// setAside marks the clauses of background and of paperwork in a sentence that may say anything.
func (p *Part) setAside() {
	if !p.Signals.Has(signal.Background | signal.Paperwork) {
		return
	}
	for i := p.Label; i < len(p.Tokens); i++ {
		if !p.Tokens[i].Signals.Has(signal.Background|signal.Paperwork) || isSought(p.Tokens, i) {
			continue
		}
		from, to := p.Tokens.Clause(i)
		if p.Tokens[i].Signals.Has(signal.Background) && p.Tokens.SignalsIn(from, i).Has(signal.Self|signal.Audience) {
			from = i // "a credit union with $1bn in assets"
		}
		for j := max(from, p.Label); j < to; j++ {
			if j > i && p.Tokens[j].Text == "and" && p.Tokens.SignalsIn(j, to).Has(signal.Audience) {
				break
			}
			p.Tokens[j].Aside = true
		}
	}
}
