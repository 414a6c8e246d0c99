package refine

import (
	"slices"
	"strings"
	"unicode"

	"github.com/avails/avails/curation/internal/ask"
	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
)

// These bound the search for products that an ask calls by name, beyond those that the buyer was shown.
const (
	maxNameWords   = 24
	maxNameMatches = 20
)

// ContextOf returns what an ask about a proposal may refer to. The draft may be zero.
func ContextOf(m *curate.Market, ask string, d plan.Draft) change.Context {
	c := change.Context{Today: m.Today(), Total: d.Budget.Decimal}
	c.Start, c.End = d.Flight.Dates()
	for _, line := range d.Lines {
		c.Products = withName(c.Products, change.ProductName{ID: line.ProductID, Name: line.ProductName, Shown: true})
		if position, visible := m.Find(line.ProductID); visible {
			c.Channels |= m.Index.Channels(position)
		}
	}
	for _, position := range slices.Concat(spelledOut(m, ask), mentioned(m, ask)) {
		p := m.Product(position)
		c.Products = withName(c.Products, change.ProductName{ID: p.ID, Name: p.Name})
	}
	return c
}

func withName(names []change.ProductName, name change.ProductName) []change.ProductName {
	at := slices.IndexFunc(names, func(old change.ProductName) bool { return old.ID == name.ID })
	if at < 0 {
		return append(names, name)
	}
	names[at].Shown = names[at].Shown || name.Shown
	return names
}

// spelledOut returns the allowed products whose whole name is in an ask. A search misses a name such as "Month End".
func spelledOut(m *curate.Market, ask string) (positions []int) {
	const longestName = 4
	words := askWords(ask)
	var keys []string
	for i, tried := 0, 0; i < len(words) && tried < maxNameWords; i++ {
		if strings.IndexFunc(words[i], unicode.IsUpper) != 0 {
			continue
		}
		tried++
		for end := i + 1; end <= min(i+longestName, len(words)); end++ {
			if key := m.Index.Named(strings.Join(words[i:end], " "), m.Allowed); key != "" && !slices.Contains(keys, key) {
				keys = append(keys, key)
			}
		}
	}
	for position := 0; len(keys) > 0 && position < m.Index.Len() && len(positions) < maxNameMatches; position++ {
		if m.Allows(position) && slices.ContainsFunc(keys, func(key string) bool { return m.Index.Has(position, key) }) {
			positions = append(positions, position)
		}
	}
	return positions
}

// askWords returns the words of an ask, without the marks around them.
func askWords(ask string) []string {
	words := strings.Fields(ask)
	for i, word := range words {
		words[i] = strings.TrimFunc(word, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	}
	return words
}

// mentioned returns the allowed products whose id is in an ask, and those that best match its capitalised words.
func mentioned(m *curate.Market, ask string) (positions []int) {
	var capitalised []string
	for _, word := range askWords(ask) {
		if len(capitalised)+len(positions) >= maxNameWords {
			break
		}
		if position, visible := m.Find(word); visible && m.Allows(position) && strings.ContainsAny(word, "_-0123456789") {
			positions = append(positions, position)
		} else if strings.IndexFunc(word, unicode.IsUpper) == 0 {
			capitalised = append(capitalised, word)
		}
	}
	if len(capitalised) == 0 {
		return positions
	}
	found := m.Index.Search(strings.Join(capitalised, ". "), m.Allowed)
	return append(positions, found[:min(len(found), maxNameMatches)]...)
}

// read returns the changes that an entry's ask asks for. An ask that names no proposal is about the call's first.
func (f *refiner) read(entry int, drafts map[string]plan.Draft, near []curate.Pick) []change.Change {
	r := f.Request.Refine[entry]
	if strings.TrimSpace(r.Ask) == "" {
		return nil
	}
	d, named := drafts[r.ProposalID]
	if !named && len(f.editors) > 0 {
		d = f.editors[0].Old
	}
	// Looking for names is a search, and counts as one.
	searched := ""
	if f.MaySearch(1) {
		searched = r.Ask
	}
	c := ContextOf(f.Market, searched, d)
	for _, pick := range near {
		c.Products = withName(c.Products, change.ProductName{ID: pick.Product.ID, Name: pick.Product.Name, Shown: true})
	}
	return ask.Read(f.Vocabulary, r.Ask, c)
}
