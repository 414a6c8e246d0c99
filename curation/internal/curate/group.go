package curate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
)

// test says whether the allowed product at a position is one of some set.
type test func(position int) bool

func (t test) not() test { return func(position int) bool { return !t(position) } }

func anyOf(tests []test) test {
	return func(position int) bool { return slices.ContainsFunc(tests, func(t test) bool { return t(position) }) }
}

// group is the products that an ask describes.
type group struct {
	change.Group
	has test
	// named are the products that it gives by id or by name.
	named []int
	// ignored are its words that match nothing, and so narrow nothing.
	ignored []string
	// blank says that those were all its words, so that it has no products.
	blank bool
}

// group resolves a description.
func (m *Market) group(g change.Group) *group {
	resolved := &group{Group: g}
	var tests []test
	for _, id := range g.ProductIDs {
		if position, visible := m.Find(id); visible && m.allows(position) {
			resolved.named = append(resolved.named, position)
			tests = append(tests, func(other int) bool { return other == position })
		}
	}
	for _, k := range g.Kinds {
		t, ignored := m.kind(k)
		if resolved.ignored = append(resolved.ignored, ignored...); t != nil {
			tests = append(tests, t)
		}
	}
	resolved.has, resolved.blank = anyOf(tests), len(tests) == 0 && !g.IsZero()
	return resolved
}

// kind returns the test for all that a description says, or nil when it says nothing that can be tested.
func (m *Market) kind(k change.Kind) (t test, ignored []string) {
	var tests []test
	if channels := k.Channels(); channels != 0 {
		tests = append(tests, func(position int) bool { return m.Index.Channels(position).Has(channels) })
	}
	if k.Delivery != "" || len(k.Places)+len(k.Not.Labels) > 0 {
		q := rank.Query{Brief: &brief.Brief{Delivery: k.Delivery, OnlyDelivery: true, Places: k.Places, Not: k.Not}}
		tests = append(tests, func(position int) bool { return m.Index.Admits(q, position) })
	}
	var subjects []test
	for _, term := range k.Terms {
		has := func(position int) bool { return m.Index.Has(position, term.Key) }
		switch {
		case term.Kind == brief.Written, term.Kind == brief.Related && term.Own:
			subjects = append(subjects, has)
		case term.Kind == brief.Unknown && m.Index.Prominent(term.Key, m.Allowed):
			tests = append(tests, has)
		case term.Kind == brief.Unknown && slices.Contains(k.Unknown, term.Label):
			ignored = append(ignored, term.Label)
		case term.Kind == brief.Quality && len(k.Features) == 0 && len(k.Topics) == 0 && m.isAudience(term):
			subjects = append(subjects, has)
		}
	}
	if len(subjects) > 0 {
		tests = append(tests, anyOf(subjects))
	}
	for _, feature := range k.Features {
		tests = append(tests, func(position int) bool {
			return m.Index.Has(position, feature.Key) || hasFormat(m.Product(position), feature.Key)
		})
	}
	if len(k.Models) > 0 {
		tests = append(tests, func(position int) bool {
			return slices.ContainsFunc(m.Product(position).Prices, func(p product.Price) bool {
				return slices.Contains(k.Models, p.Model) || p.Fixed && slices.Contains(k.Models, "fixed")
			})
		})
	}
	if len(tests) == 0 {
		return nil, ignored
	}
	return func(position int) bool {
		return !slices.ContainsFunc(tests, func(t test) bool { return !t(position) })
	}, ignored
}

// isAudience reports whether a term is an age range, or a theme that says whom a product reaches and not what it is about.
func (m *Market) isAudience(t brief.Term) bool {
	return t.Key[0] == '#' && !m.Vocabulary.IsSubject(t.Key) || strings.HasPrefix(t.Label, "ages ")
}

// hasFormat reports whether a product takes a length such as 15s, or a shape such as 16x9 or vertical.
func hasFormat(p *product.Product, key string) bool {
	if seconds, err := strconv.Atoi(strings.TrimSuffix(key, "s")); err == nil {
		for _, f := range p.FormatIDs {
			if int(f.DurationMS) == seconds*1000 || strings.Contains("_"+f.ID+"_", "_"+key+"_") {
				return true
			}
		}
		return slices.ContainsFunc(p.FormatOptions, func(o product.FormatOption) bool {
			return o.MinDurationMS <= seconds*1000 && seconds*1000 <= o.MaxDurationMS
		})
	}
	if strings.HasPrefix(key, "vertic") {
		key = "9x16"
	}
	across, down, _ := strings.Cut(key, "x")
	width, _ := strconv.Atoi(across)
	height, _ := strconv.Atoi(down)
	const largestRatio = 32 // above this it is a size in pixels, which the index has
	if width == 0 || height == 0 || width > largestRatio {
		return false
	}
	for _, f := range p.FormatIDs {
		if f.Width > 0 && int(f.Width)*height == int(f.Height)*width || strings.Contains("_"+f.ID+"_", "_"+key+"_") {
			return true
		}
	}
	return len(p.FormatOptions) > 0 && strings.Contains(p.Member("format_options").Raw(), `"`+across+":"+down+`"`)
}

// find returns up to n products of a group that pass accept, the closest to the context first.
// An empty group is any product.
func (m *Market) find(context *want, g *group, n int, accept test) (found []Pick) {
	for _, position := range g.named {
		if accept(position) {
			found = append(found, Pick{position, m.Product(position), "Asked for by name."})
		}
	}
	kinds := g.Kinds
	if g.IsZero() {
		kinds = []change.Kind{{Brief: new(brief.Brief)}}
	}
	for _, k := range kinds {
		is, _ := m.kind(k)
		if is == nil && !g.IsZero() {
			continue
		}
		w := context.narrowed(k)
		chosen, _ := m.choose(w, max(n/len(kinds), 1), func(position int) bool {
			had := slices.ContainsFunc(found, func(p Pick) bool { return p.Position == position })
			return !had && (is == nil || is(position)) && accept(position)
		})
		for _, c := range chosen {
			// Once some suit the context, those that do not are padding.
			if best := chosen[0].match.Text; best < telling/2 || c.match.Text >= best/2 {
				found = append(found, c.Pick)
			}
		}
	}
	return found
}

// narrowed returns a search for one kind of product, which the context only orders and confines.
func (w *want) narrowed(k change.Kind) *want {
	narrow, b := *w, *k.Brief
	narrow.Brief, narrow.Within = &b, k.Channels()
	b.Terms, b.Trade, b.Thrifty = slices.Clone(b.Terms), true, w.Thrifty
	narrow.lean(w.Brief)
	if len(b.Places) == 0 {
		b.Places = w.Places
	}
	// What the buyer asks for now overrides what the brief once ruled out.
	b.Not = brief.Exclusions{Places: w.Not.Places, Models: w.Not.Models, Channels: w.Not.Channels}
	if asked := k.Channels(); asked != 0 && asked&^w.Not.Channels == 0 {
		b.Not.Channels = 0
	}
	if len(k.Topics)+len(k.Features) == 0 {
		b.Not.Keys = w.Not.Keys
	}
	return &narrow
}

// percent writes part as a percentage of whole, to one decimal.
func percent(part, whole int64) string {
	tenths := (plan.Share(part, 2000, whole) + 1) / 2
	return strings.TrimSuffix(strconv.FormatInt(tenths/10, 10)+"."+strconv.FormatInt(tenths%10, 10), ".0") + "%"
}
