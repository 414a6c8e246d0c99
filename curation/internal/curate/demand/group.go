package demand

import (
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
)

// Group is the products that an ask describes.
type Group struct {
	change.Group
	Has Set
	// Named are the products that it gives by id or by name.
	Named []int
	// ignored are its words that match nothing, and so narrow nothing.
	ignored []string
	// Blank says that those were all its words, so that it has no products.
	Blank bool
}

// Resolve resolves a description.
func (call *Call) Resolve(g change.Group) *Group {
	resolved := &Group{Group: g}
	var tests []Set
	for _, id := range g.ProductIDs {
		if position, visible := call.Find(id); visible && call.Allows(position) {
			resolved.Named = append(resolved.Named, position)
			tests = append(tests, func(other int) bool { return other == position })
		}
	}
	for _, k := range g.Kinds {
		t, ignored := call.kindOf(k)
		resolved.ignored = append(resolved.ignored, ignored...)
		if t != nil {
			tests = append(tests, t)
		}
	}
	resolved.Has = AnyOf(tests)
	resolved.Blank = len(tests) == 0 && !g.IsZero()
	return resolved
}

// kindOf returns the test for all that a description says, or nil when it says nothing that can be tested.
func (call *Call) kindOf(k change.Kind) (t Set, ignored []string) {
	var tests []Set
	if channels := k.Channels(); channels != 0 {
		tests = append(tests, func(position int) bool { return call.Index.Channels(position).Has(channels) })
	}
	if k.Delivery != "" || len(k.Places)+len(k.Not.Labels) > 0 {
		q := rank.Query{Brief: &brief.Brief{Delivery: k.Delivery, OnlyDelivery: true, Places: k.Places, Not: k.Not}}
		tests = append(tests, func(position int) bool { return call.Index.Admits(q, position) })
	}
	var subjects []Set
	for _, term := range k.Terms {
		has := func(position int) bool { return call.Index.Has(position, term.Key) }
		switch {
		case term.Kind == brief.Written, term.Kind == brief.Related && term.Own:
			subjects = append(subjects, has)
		case term.Kind == brief.Unknown && call.Index.Prominent(term.Key, call.Allowed):
			tests = append(tests, has)
		case term.Kind == brief.Unknown && slices.Contains(k.Unknown, term.Label):
			ignored = append(ignored, term.Label)
		case term.Kind == brief.Quality && len(k.Features) == 0 && len(k.Topics) == 0 && call.isAudience(term):
			subjects = append(subjects, has)
		}
	}
	if len(subjects) > 0 {
		tests = append(tests, AnyOf(subjects))
	}
	for _, feature := range k.Features {
		tests = append(tests, func(position int) bool {
			return call.Index.Has(position, feature.Key) || hasFormat(call.Product(position), feature.Key)
		})
	}
	if len(k.Models) > 0 {
		tests = append(tests, func(position int) bool {
			return slices.ContainsFunc(call.Product(position).Prices, func(p product.Price) bool {
				return slices.Contains(k.Models, p.Model) || p.Fixed && slices.Contains(k.Models, "fixed")
			})
		})
	}
	if len(tests) == 0 {
		return nil, ignored
	}
	return func(position int) bool {
		return !slices.ContainsFunc(tests, func(t Set) bool { return !t(position) })
	}, ignored
}

// isAudience reports whether a term is an age range, or a theme that says whom a product reaches and not what it is about.
func (call *Call) isAudience(t brief.Term) bool {
	return t.Key[0] == '#' && !call.Vocabulary.IsSubject(t.Key) || strings.HasPrefix(t.Label, "ages ")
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

// Split returns each thing that a group lists, since "add audio and CTV" wants both.
func (g *Group) Split(call *Call) (groups []*Group) {
	for _, member := range g.Members() {
		if one := call.Resolve(member); !one.Blank {
			groups = append(groups, one)
		}
	}
	if len(groups) == 0 {
		return []*Group{g}
	}
	return groups
}
