package brief

import (
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/wordlist"

	_ "embed"
	"slices"
	"strings"
)

// section is a set of things that a part of a brief is there to say.
type section uint16

// The sections. words/headings.txt has the headings that start each.
const (
	inExclusions section = 1 << iota
	inPaperwork
	inBackground
	inBudget
	inFlight
	inPlaces
	inChannels
	inAudience
	inObjective
	inOffer
	inTitle
	inProse // under no heading, so that it may say anything
)

var sectionNames = map[string]section{
	"exclusions": inExclusions, "paperwork": inPaperwork, "background": inBackground, "budget": inBudget, "flight": inFlight,
	"places": inPlaces, "channels": inChannels, "audience": inAudience, "objective": inObjective, "offer": inOffer,
	"title": inTitle, "prose": inProse,
}

func (s section) has(some section) bool { return s&some != 0 }

// only reports whether it is nothing but some of these.
func (s section) only(these section) bool { return s&^these == 0 }

// part is one sentence of a brief, or a line that is less than one.
type part struct {
	source  string // the line that the tokens index
	ts      tokens
	ps      []phrase
	section section
	// label is how many of the tokens are its label.
	label   int
	signals signal.Set
	// line counts the lines before its own, and nth the sentences before it in that line.
	line, nth int
	bullet    bool
	// translated says that it is in another language than English.
	translated bool
	// first says that it opens the brief, and amongMany that the brief is a long one.
	first, amongMany bool
	// shares says that it may divide the budget, which makes a channel of any word that can be one.
	shares bool
	sums   []sum
}

// quote returns the words of the tokens from..to, as they were written.
func (p *part) quote(from, to int) string { return p.source[p.ts[from].from:p.ts[to-1].to] }

func (p *part) text() string { return p.quote(0, len(p.ts)) }

type heading struct {
	section section
	whole   section // for when the phrase is the whole heading
}

//go:embed words/headings.txt
var headingList string

var headingBook = func() (book phrasebook[heading]) {
	for row := range wordlist.Rows(headingList) {
		for _, phrase := range wordlist.Phrases(row[1]) {
			phrase, whole := strings.CutPrefix(phrase, "=")
			if h := book.add(phrase); whole {
				h.whole = sectionNames[row[0]]
			} else if h.section == 0 {
				h.section = sectionNames[row[0]]
			}
		}
	}
	return book
}()

// sectionOf returns what a heading announces, or 0. "Budget and timing" announces two things.
func sectionOf(ts tokens) (all section) {
	var best section
	longest := 0
	for i := 0; i <= len(ts); i++ {
		if i == len(ts) || grammar.ListJoiner[ts[i].text] || ts[i].text == "," {
			all, best, longest = all|best, 0, 0
			continue
		}
		h, next := headingBook.at(ts, i)
		if h == nil {
			continue
		}
		if h.whole != 0 && next-i == len(ts) {
			return h.whole
		}
		if length := next - i; h.section != 0 && (length > longest || length == longest && h.section < best) {
			best, longest = h.section, length
		}
	}
	if all.has(inExclusions) && !all.only(inExclusions) {
		return inProse // "Channels and exclusions" has both what is wanted and what is not
	}
	return all
}

// The most words in a heading and in a label, and the most tokens in a part, which bounds the work of reading one.
const (
	longestHeading = 8
	longestLabel   = 6
	longestPart    = 160
)

// outline gives each line the section of the heading above it.
type outline struct {
	v       *Vocabulary
	parts   []part
	heading section
	// filled says that the heading has had some text under it.
	filled bool
	// lone is set for a brief of one line, in which a label claims only its own sentence.
	lone bool
}

func (v *Vocabulary) partsOf(lines []line) []part {
	o := outline{v: v, heading: inProse, lone: len(lines) == 1}
	for i, l := range lines {
		if l.numbered && l.opens && o.filled {
			o.heading = inProse
		}
		if found, isHeading := o.headingOf(l, i == len(lines)-1); isHeading {
			o.heading, o.filled = found, false
			if found.has(inTitle) {
				o.add(l, i, inTitle)
				o.heading = inProse
			}
			continue
		}
		// A list of exclusions, or a signature, has ended when another paragraph starts.
		if l.opens && o.filled && !l.bullet && o.heading.has(inExclusions|inPaperwork) {
			o.heading = inProse
		}
		if l.signsOff() && i > 1 || i == len(lines)-1 && i > 2 && l.isSignature() {
			o.heading = inPaperwork
		}
		if l.crossed {
			o.add(l, i, inExclusions)
			continue
		}
		o.add(l, i, o.heading)
		o.filled = true
	}
	// A brief is never all background or paperwork: "Context: travel CTV in July".
	if !slices.ContainsFunc(o.parts, func(p part) bool { return !p.section.only(inBackground | inPaperwork) }) {
		for i := range o.parts {
			o.parts[i].section = inProse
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
	return slices.Clone(l.ts).mark().Has(signal.Paperwork) && !slices.ContainsFunc(l.ts, func(t token) bool { return t.kind == number }) ||
		l.ts[0].text == "best" && len(l.ts) <= 2
}

// isSignature spots a last line such as "Video investment, Calloway Media": a role and a name, and no sentence.
func (l line) isSignature() bool {
	const longest = 10
	comma := slices.IndexFunc(l.ts, func(t token) bool { return t.text == "," })
	if !l.opens || l.bullet || len(l.ts) > longest || comma < 0 || comma == len(l.ts)-1 {
		return false
	}
	named := !slices.ContainsFunc(l.ts[comma+1:], func(t token) bool { return t.upper || !t.capital && !grammar.Stop[t.text] })
	plain := !slices.ContainsFunc(l.ts, func(t token) bool { return t.kind != word && t.text != "," })
	return named && plain && !slices.Clone(l.ts).mark().Has(signal.Negative|signal.Shunning|signal.Market)
}

// headingOf returns the section that a line starts, if it is a heading.
func (o *outline) headingOf(l line, last bool) (found section, isHeading bool) {
	ts := l.ts
	colon := ts.text(len(ts)-1) == ":"
	if colon || ts.text(len(ts)-1) == "." && (l.set || strings.HasSuffix(l.text, "?")) {
		ts = ts[:len(ts)-1]
	}
	plain := !slices.ContainsFunc(ts, func(t token) bool { return t.text == "." || t.text == ":" || t.kind == number || t.kind == date })
	switch found = sectionOf(ts); {
	case last || l.bullet && !colon || len(ts) == 0:
		return 0, false
	case l.set && len(o.parts) == 0 && (found == 0 || !plain || len(ts) > 3):
		return inTitle, true
	case !plain || len(ts) > longestHeading:
		return 0, false
	case found == 0:
		// It starts something new, whatever that is, and its own words may matter.
		marked := l.set || l.numbered || colon || o.filled && len(ts) <= 4
		if colon && o.filled && len(ts) <= 3 || l.opens && marked && (o.filled || !o.heading.has(inExclusions)) {
			o.heading, o.filled = inProse, false
		}
		return 0, false
	case l.set || colon:
		return found, true
	case o.heading.has(inExclusions) && !l.opens && !l.numbered:
		return found, len(ts) == 1
	}
	return found, l.opens || l.numbered && len(ts) <= 3 || len(ts) <= 2
}

// add splits a line into sentences. A label gives its section to the rest of the line.
func (o *outline) add(l line, number int, inherited section) {
	current, nth := inherited, 0
	for ts := l.ts; len(ts) > 0; nth++ {
		end := ts.sentenceEnd()
		if nth == 0 && l.numbered && end <= 3 && end+1 < len(ts) && sectionOf(ts[:end]) != 0 {
			ts[end].text = ":" // "(d) Territory. The United States."
			end = ts.sentenceEnd()
		}
		end = ts.nextLabel(end)
		p := part{source: l.text, ts: ts[:end:end], section: current, line: number, nth: nth, bullet: l.bullet, first: len(o.parts) == 0}
		if ts = ts[end:]; ts.text(0) == "." || ts.says(0, ",", "-") {
			ts = ts[1:]
		}
		if len(p.ts) == 0 {
			continue
		}
		p.signals = p.ts.mark()
		if found, length := labelOf(p.ts); found != 0 && (!p.first || !o.v.saysMore(p.ts[:length])) {
			p.section, p.label = under(inherited, found, l.bullet), length
			if inherited == inFlight && length == 2 && (p.ts[0].text == "from" || p.ts[0].text == "to") {
				p.section = inFlight
			}
			if !o.lone || p.section == inExclusions && strings.Contains(l.text[p.ts[0].from:], ";") {
				current = p.section
			} else if p.section.has(inBudget | inFlight | inPlaces | inChannels | inAudience | inObjective) {
				p.section |= inProse
			}
		}
		if p.section.has(inProse | inObjective | inAudience | inOffer | inChannels | inBudget | inFlight | inPlaces) {
			p.setAside()
		}
		o.parts = append(o.parts, p)
	}
}

// sentenceEnd returns the index of the first stop, or else where a part must end.
func (ts tokens) sentenceEnd() int {
	limit := min(len(ts), longestPart)
	if stop := slices.IndexFunc(ts[:limit], func(t token) bool { return t.text == "." }); stop >= 0 {
		return stop
	}
	return limit
}

// nextLabel returns the comma or dash before the label of "Hiking podcasts, budget: $20k", or else the end of the sentence.
func (ts tokens) nextLabel(end int) int {
	// In "Budget, timing: …" the comma after the opening heading is within one label.
	_, opening := headingBook.at(ts, 0)
	for i := 1; i < end; i++ {
		if ts[i].text != "," && ts[i].text != "-" || i == opening {
			continue
		}
		if h, next := headingBook.at(ts, i+1); h != nil && h.section != 0 && ts.text(next) == ":" {
			return i
		}
	}
	return end
}

// saysMore reports whether a label names a channel or a subject beside its heading, as "Hiking podcasts budget:" does.
func (v *Vocabulary) saysMore(label tokens) bool {
	heading := 0
	return slices.ContainsFunc(v.phrases(label), func(ph phrase) bool {
		if h, next := headingBook.at(label, ph.from); h != nil {
			heading = max(heading, next)
		}
		return ph.from >= heading && (ph.role == roleMedium || ph.role == roleContent && ph.firmness() > 1)
	})
}

// labelOf reads the "Budget:" or "Budget -" that a sentence starts with.
func labelOf(ts tokens) (found section, length int) {
	for i, t := range ts[:min(len(ts), longestLabel+1)] {
		switch {
		case t.text == ":" && i > 0 && !ts[:i].isSentence() && (ts.glued(i) || !ts.glued(i+1)):
			return sectionOf(ts[:i]), i + 1
		case t.text == "-" && i > 0 && i <= 2:
			if h, next := headingBook.at(ts, 0); h != nil && next == i {
				return h.section, i + 1
			}
		}
	}
	return 0, 0
}

// isSentence tells "Our customers are:" and "In-game only:" from labels.
func (ts tokens) isSentence() bool {
	return slices.ContainsFunc(ts, func(t token) bool { return t.kind == number || t.text == "only" })
}

// under returns the section of a labelled line that stands under a heading.
func under(heading, label section, bullet bool) section {
	switch {
	case heading == inExclusions && (bullet || label.has(inChannels|inPlaces)):
		return inExclusions
	case heading.has(inFlight) && label.has(inObjective|inChannels):
		return inFlight // "Campaign:" and "Media:" in a timetable
	case heading.has(inBudget) && label.has(inObjective|inChannels):
		return inBudget | inChannels
	}
	return label
}

// isSought tells the goal "grow revenue" from a word about the company's size.
func (ts tokens) isSought(i int) bool {
	return grammar.Seeks[ts.text(i-1)] || grammar.Seeks[ts.text(i-2)]
}

// setAside marks the clauses of background and of paperwork in a sentence that may say anything.
func (p *part) setAside() {
	if !p.signals.Has(signal.Background | signal.Paperwork) {
		return
	}
	for i := p.label; i < len(p.ts); i++ {
		if !p.ts[i].signals.Has(signal.Background|signal.Paperwork) || p.ts.isSought(i) {
			continue
		}
		from, to := p.ts.clause(i)
		if p.ts[i].signals.Has(signal.Background) && p.ts.signalsIn(from, i).Has(signal.Self|signal.Audience) {
			from = i // "a credit union with $1bn in assets"
		}
		for j := max(from, p.label); j < to; j++ {
			if j > i && p.ts[j].text == "and" && p.ts.signalsIn(j, to).Has(signal.Audience) {
				break
			}
			p.ts[j].aside = true
		}
	}
}
