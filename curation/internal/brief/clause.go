package brief

import (
	"slices"
	"strconv"
	"strings"
	"sync"
)

// cue is a word or phrase that says what to do.
type cue struct {
	name     string
	from, to int
}

// clause is the part of an ask that asks for one thing.
type clause struct {
	v      *Vocabulary
	source string
	ts     tokens
	cues   []cue
	sizeAt int // the first token of its size, or -1
}

const longestCue = 5

var cueNames = sync.OnceValue(func() map[string]string {
	names := map[string]string{}
	for row := range rows("asks") {
		for _, phrase := range phrases(row[1]) {
			names[phrase] = row[0]
		}
	}
	return names
})

// actions are the cues of which a clause needs one to stand by itself.
var actions = []string{
	"more", "less", "drop", "not", "only", "add", "shift", "replace", "cap", "floor", "cheaper", "dearer", "discount", "even",
	"rebalance", "combine", "keep", "same", "same channel", "other channel", "double", "triple", "half", "pleasantry", "frequency", "later", "earlier",
}

func newClause(v *Vocabulary, source string, ts tokens) *clause {
	c := &clause{v: v, source: source, ts: ts, sizeAt: -1}
	for i := 0; i < len(ts); i++ {
		found, key := cue{}, ""
		for j := i; j < min(i+longestCue, len(ts)); j++ {
			key = strings.TrimPrefix(key+" "+ts[j].text, " ")
			if name := cueNames()[key]; name != "" {
				found = cue{name, i, j + 1}
			}
		}
		// A longer name wins: "half page" and "fixed price" are kinds of product.
		if p := v.phrases(ts[i:min(i+longestCue, len(ts))])[0]; i+p.to > max(found.to, i+1) && p.names() && p.role != roleThrift {
			i += p.to - 1
		} else if found.name != "" {
			c.cues, i = append(c.cues, found), found.to-1
		}
	}
	return c
}

// splitClauses cuts an ask at full stops, and wherever a second instruction begins.
func splitClauses(v *Vocabulary, source string, ts tokens) (clauses []*clause) {
	whole := newClause(v, source, ts)
	acts, inCue := make([]bool, len(ts)), make([]bool, len(ts))
	opens := make([]bool, len(ts)) // could begin a clause with no comma before it
	for _, c := range whole.cues {
		acts[c.from], opens[c.from] = slices.Contains(actions, c.name), c.name == "more" || c.name == "less" || c.name == "not"
		for i := c.from; i < c.to; i++ {
			inCue[i] = true
		}
	}
	for i := range ts {
		acts[i] = acts[i] || ts[i].text == "%" || grammar.currencies[ts[i].text] != ""
	}
	joins := func(i int) bool { return !inCue[i] && clauseJoiners[ts[i].text] }
	start, acted := 0, false
	cut := func(end, next int) {
		if end > start {
			clauses = append(clauses, newClause(v, source, ts[start:end]))
		}
		start, acted = next, false
	}
	for i := 0; i < len(ts) && len(clauses) <= 2*maxChanges; i++ {
		switch {
		case ts[i].text == ".":
			cut(i, i+1)
		case joins(i):
			end := i + 1
			for end < len(ts) && !joins(end) && ts[end].text != "." {
				end++
			}
			if i == start || ts[i].text == "but" || slices.Contains(acts[i:end], true) && (acted || ts[i].text == "," || ts.text(i+1) == "under") && ts.text(start) != "between" {
				cut(i, i+1)
			}
		case ts[i].text == "without" && acted,
			opens[i] && acted && i > start && !inCue[i-1] && v.namesMedium(ts, i-1) && i+1 < len(ts) && v.namesMedium(ts, i+1):
			cut(i, i) // "more video less display"
			acted = true
		default:
			acted = acted || acts[i]
		}
	}
	cut(len(ts), len(ts))
	return clauses
}

var clauseJoiners = set{",": true, "and": true, "but": true, "then": true, "while": true, "so": true, "plus": true}

func (v *Vocabulary) namesMedium(ts tokens, i int) bool {
	s := v.senses[ts[i].stem]
	return s != nil && s.role == roleMedium
}

// at returns the first token of the first cue with one of the names, or -1.
func (c *clause) at(names ...string) int {
	for _, found := range c.cues {
		if slices.Contains(names, found.name) {
			return found.from
		}
	}
	return -1
}

func (c *clause) has(names ...string) bool { return c.at(names...) >= 0 }

// twiceNegated reads "drop everything except video", "nothing other than video" and "remove what is not guaranteed".
func (c *clause) twiceNegated() bool {
	first := c.at("drop")
	if !c.has("change", "more", "less") {
		first = c.at("drop", "not")
	}
	return first >= 0 && slices.ContainsFunc(c.cues, func(later cue) bool {
		return later.from > first && (later.name == "not" && first == c.at("drop") ||
			later.name == "drop" && slices.Contains([]string{"except", "but", "than", "from"}, c.ts[later.to-1].text))
	})
}

// find returns the first of the words at or after a token, or -1.
func (c *clause) find(from int, words ...string) int {
	for i := from; i < len(c.ts); i++ {
		if slices.Contains(words, c.ts[i].text) {
			return i
		}
	}
	return -1
}

// leadsSize reports whether one of the words comes just before the size, as in "to about 30%".
func (c *clause) leadsSize(words ...string) bool {
	i := c.sizeAt - 1
	for i >= 0 && !slices.Contains(words, c.ts[i].text) && slices.Contains([]string{"about", "around", "roughly", "approximately", "just"}, c.ts[i].text) {
		i--
	}
	return slices.Contains(words, c.ts.text(i))
}

func (c *clause) takeCues() {
	for _, found := range c.cues {
		c.ts.take(found.from, found.to)
	}
}

var fractions = [...]struct {
	name    string
	percent int64
}{
	{"half", Whole / 2}, {"third", Whole / 3}, {"quarter", Whole / 4}, {"fifth", Whole / 5}, {"tenth", Whole / 10},
	{"two thirds", 2 * Whole / 3}, {"three quarters", 3 * Whole / 4}, {"double", Whole}, {"triple", 2 * Whole},
}

// size takes the clause's percentage or sum; of "from 20% to 40%", the last. Rate says that the sum is a price.
func (c *clause) size() (s Size, rate bool) {
	ts := c.ts
	for i := 0; i < len(ts); i++ {
		a, ok := ts.amountAt(i)
		if !ok {
			continue
		}
		unit := ts.text(a.to)
		switch {
		case unit == "%" || unit == "percent" || unit == "pct" || cueNames()[unit] == "points" || unit == "percentage" || unit == "per" && ts.text(a.to+1) == "cent":
			s, a.to = Size{Percent: min(a.value.Shift(2).IntPart(), 100*Whole)}, a.to+1+btoi(unit == "per")
			s.Relative = ts.text(a.to) == "of" && !c.group(a.to, max(c.find(a.to, "to", "into", "from", "toward", "towards"), a.to)).IsZero()
		case a.currency != "" || a.scale > 1 && (a.scale > 1000 || a.value.IntPart() != 4000 || c.has("budget")) || c.has("price") && ts.is(i, number) ||
			c.has("budget") && a.value.IntPart() >= 100 && !isYear(ts.text(i)):
			around := ts.around(a.from, a.to)
			if around.other && a.currency == "" {
				continue
			}
			s, rate = Size{Amount: a.value, Currency: a.currency}, around.rate == "cpm"
		default:
			continue
		}
		ts.take(a.from, a.to)
		c.sizeAt, i = a.from, a.to-1
	}
	for _, f := range fractions {
		if at := c.at(f.name); at >= 0 && s.IsZero() {
			s, c.sizeAt = Size{Percent: f.percent, Relative: true}, at
		}
	}
	return s, rate
}

// ends reads where a shift goes from and to.
func (c *clause) ends() (from, to Group, ok bool) {
	n := len(c.ts)
	source, target := c.find(0, "from", "off", "out"), -1
	for at := 0; at >= 0 && at < n; at++ {
		if at = c.find(at, "to", "toward", "towards", "into", "onto", "in", "on", "behind"); at < 0 {
			break
		}
		// The "to" of "to 30%" and the "in" of "in-game" lead no group.
		if at+1 != c.sizeAt && c.v.phrases(c.ts[at:min(at+longestCue, n)])[0].to == 1 && (c.has("shift") || len(c.ts[at].text) != 2 || c.ts[at].text == "to") {
			target = at
			break
		}
	}
	if source >= 0 && c.ts[source].text == "out" && c.ts.text(source+2) == "home" {
		source = -1
	}
	switch {
	case target < 0 && source < 0:
		return from, to, false
	case target < 0:
		from = c.group(0, n)
	case source > target:
		from, to = c.group(source+1, n), c.group(target, source)
	default:
		from, to = c.group(0, target), c.group(target, n)
	}
	return from, to, !from.IsZero() || !to.IsZero()
}

// group reads the products that some tokens describe.
func (c *clause) group(from, to int) (g Group) {
	if than := c.find(from, "than"); than >= 0 && than < to && !c.ts[than].taken {
		to = than
	}
	ts := c.ts[from:to]
	ps := c.v.phrases(ts)
	described := false
	for i, p := range ps {
		// Adverbs describe no product, nor does what follows the verb in "display is eating the budget".
		text := ts[p.from].text
		if described && grammar.verb[text] && !slices.ContainsFunc(ps[i:], func(later phrase) bool { return later.role > roleCustom || later.role == roleQuality }) {
			ps = ps[:i]
			break
		}
		if p.sense == unknownSense && strings.HasSuffix(text, "ly") {
			ps[i].sense = fillerSense
		}
		described = described || p.role == roleMedium
	}
	negate(ts, ps) // only "non-" is left to do this, the other negations being cues
	first, last := len(c.source), 0
	for len(ps) > 0 && len(g.Kinds) < maxChanges {
		end := slices.IndexFunc(ps, func(p phrase) bool {
			return p.sense == fillerSense && (grammar.listJoiner[ts[p.from].text] || ts[p.from].text == ",")
		})
		if end < 0 {
			end = len(ps)
		}
		k := Kind{Brief: new(Brief)}
		k.read(c.v, c.source, ts, ps[:end])
		for _, p := range ps[:end] {
			term := Term{Key: p.key(ts), Label: c.source[ts[p.from].from:ts[p.to-1].to]}
			seconds := ts.secondsAt(p.from)
			if seconds != "" {
				term.Key, term.Label = seconds, seconds
			}
			if seconds != "" || !p.negated && (p.format || p.role == roleQuality || p.role == roleContent && isDigit(term.Key, 0) && !p.known) {
				k.Features = append(k.Features, term)
			}
			if p.names() || seconds != "" {
				first, last = min(first, ts[p.from].from), ts[p.to-1].to
			}
		}
		k.Unknown = slices.DeleteFunc(k.Unknown, func(w string) bool { return secondWords[strings.ToLower(w)] })
		if len(k.Terms)+len(k.Features)+len(k.Media)+len(k.Models)+len(k.Places)+len(k.Not.Labels) > 0 || k.Delivery != "" {
			g.Kinds = append(g.Kinds, k)
		}
		ps = ps[min(end+1, len(ps)):]
	}
	if first < last {
		g.Text = c.source[first:last]
	}
	return g
}

var secondWords = set{"s": true, "sec": true, "secs": true, "second": true, "seconds": true}

// secondsAt reads "15s" or "15-second" as "15s".
func (ts tokens) secondsAt(i int) string {
	n, next := ts.count(i)
	if n > 0 && secondWords[ts.text(next+btoi(ts.text(next) == "-"))] {
		return strconv.Itoa(n) + "s"
	}
	return ""
}
