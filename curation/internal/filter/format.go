package filter

import (
	_ "embed"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/avails/avails/curation/internal/filter/facet"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// standardAgent defines the formats whose ids say what they are: display_300x250_image.
const standardAgent = "https://creative.adcontextprotocol.org"

// standardList holds the IAB banner sizes, and the kinds that are standard at any size.
//
//go:embed standard_formats.txt
var standardList string

var standardWords = setOf(strings.Fields(standardList))

// A creative is what a format id stands for. A zero measure is left open.
type creative struct {
	kind                      string
	width, height, durationMS int
}

type kindWord struct{ word, kind string }

// kindWords gives the kind of a format id by its words. The first that fits wins.
var kindWords = []kindWord{
	{"vast", "video_vast"}, {"daast", "audio_daast"}, {"video", "video_hosted"}, {"audio", "audio_hosted"},
	{"native", "native_in_feed"}, {"carousel", "image_carousel"}, {"html", "html5"}, {"html5", "html5"},
	{"js", "display_tag"}, {"display", "image"}, {"banner", "image"},
}

func describe(id adcp.FormatID) creative {
	c := creative{width: int(id.Width), height: int(id.Height), durationMS: int(id.DurationMS)}
	parts := words(id.ID)
	if at := slices.IndexFunc(kindWords, func(k kindWord) bool { return slices.Contains(parts, k.word) }); at >= 0 {
		c.kind = kindWords[at].kind
	}
	for _, part := range parts {
		left, right, _ := strings.Cut(part, "x")
		width, _ := strconv.Atoi(left)
		height, _ := strconv.Atoi(right)
		// Smaller pairs, such as 16x9, are ratios.
		if width > 21 && height > 0 && c.width == 0 {
			c.width, c.height = width, height
		}
		if number, timed := strings.CutSuffix(part, "s"); timed && c.durationMS == 0 {
			seconds, _ := strconv.Atoi(number)
			c.durationMS = seconds * 1000
		}
	}
	return c
}

func (c creative) isStandard() bool {
	banner := c.kind == "image" || c.kind == "html5" || c.kind == "display_tag"
	switch {
	case standardWords[c.kind]:
		return true
	case banner:
		return c.width == 0 || standardWords[fmt.Sprintf("%dx%d", c.width, c.height)]
	}
	return false
}

// A standardID is an id of the standard agent, which has templates such as display_image, and sized ids beside them.
type standardID struct {
	creative
	// family tells apart the ids of one kind that take different assets, such as display_generative.
	family string
	// template says that the id itself names no size, length or ratio. Its parameters may.
	template bool
}

// measureWord is a size, a ratio or a length.
var measureWord = regexp.MustCompile(`^\d+(x\d+|s)$`)

// families are the words that make one.
var families = []string{"generative", "dooh"}

func standardIDOf(id adcp.FormatID) standardID {
	parts := words(id.ID)
	s := standardID{creative: describe(id), template: !slices.ContainsFunc(parts, measureWord.MatchString)}
	for _, family := range families {
		if slices.Contains(parts, family) {
			s.family = family
		}
	}
	return s
}

// meets reports whether one of two ids is a template, and the other is of its kind and within its parameters.
func (a standardID) meets(b standardID) bool {
	agree := func(m, n int) bool { return m == 0 || n == 0 || m == n }
	return a.template != b.template && a.kind != "" && a.kind == b.kind && a.family == b.family &&
		agree(a.width, b.width) && agree(a.height, b.height) && agree(a.durationMS, b.durationMS)
}

// Interchangeable reports whether two ids of the standard agent are a template and a sized id that fits it.
func Interchangeable(a, b adcp.FormatID) bool {
	standard := adcp.AgentKey(a.AgentURL) == standardAgent && adcp.AgentKey(b.AgentURL) == standardAgent
	return standard && standardIDOf(a).meets(standardIDOf(b))
}

// A slot is the creatives that a format option takes. A zero most is no limit.
type slot struct {
	least, most creative
}

func (s slot) takes(c creative) bool {
	between := func(n, least, most int) bool { return n == 0 || n >= least && (most == 0 || n <= most) }
	return c.kind == s.least.kind && between(c.width, s.least.width, s.most.width) &&
		between(c.height, s.least.height, s.most.height) && between(c.durationMS, s.least.durationMS, s.most.durationMS)
}

// standardFormat is the key of a product that takes an IAB standard format.
type standardFormat struct{}

// namedKeys spares each product the parsing of the few ids that all of them share.
var namedKeys, _ = lru.New[adcp.FormatID, []facet.Key](4096)

func keysOfFormat(id adcp.FormatID) []facet.Key {
	keys, known := namedKeys.Get(id)
	if known {
		return keys
	}
	// The cache must not keep a product's document alive.
	id.AgentURL, id.ID = strings.Clone(id.AgentURL), strings.Clone(id.ID)
	normal := id
	normal.AgentURL = adcp.AgentKey(id.AgentURL)
	keys = []facet.Key{normal}
	if normal.AgentURL == standardAgent {
		keys = append(keys, standardIDOf(id))
	}
	if describe(id).isStandard() {
		keys = append(keys, standardFormat{})
	}
	namedKeys.Add(id, keys)
	return keys
}

var formats = facet.New(func(p *product.Product, add func(facet.Key)) {
	for _, id := range p.FormatIDs {
		for _, k := range keysOfFormat(id) {
			add(k)
		}
	}
	for _, o := range p.FormatOptions {
		standardAtAnySize := len(o.Sizes) == 0 && creative{kind: o.Kind}.isStandard()
		for s := range slotsOf(o) {
			if !o.Pinned {
				add(s)
			}
			if s.least.isStandard() || standardAtAnySize {
				add(standardFormat{})
			}
		}
	}
})

// slotsOf yields a slot for each size of an option, or else one for its range of sizes.
func slotsOf(o product.FormatOption) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		s := slot{
			least: creative{o.Kind, o.MinWidth, o.MinHeight, o.MinDurationMS},
			most:  creative{o.Kind, o.MaxWidth, o.MaxHeight, o.MaxDurationMS},
		}
		if len(o.Sizes) == 0 {
			yield(s)
		}
		for _, size := range o.Sizes {
			s.least.width, s.least.height = size[0], size[1]
			s.most.width, s.most.height = size[0], size[1]
			if !yield(s) {
				return
			}
		}
	}
}

func takesFormat(r *request) facet.Clause {
	var creatives []creative
	var wanted []standardID
	for _, id := range r.FormatIDs {
		if id.AgentURL == standardAgent {
			creatives = append(creatives, describe(id))
			wanted = append(wanted, standardIDOf(id))
		}
	}
	return facet.WhereAny(formats, func(k facet.Key) bool {
		switch has := k.(type) {
		case adcp.FormatID:
			return slices.ContainsFunc(r.FormatIDs, func(want adcp.FormatID) bool { return sameFormat(want, has) })
		case standardID:
			return slices.ContainsFunc(wanted, has.meets)
		case slot:
			return slices.ContainsFunc(creatives, has.takes)
		}
		return false
	})
}

// sameFormat lets a template, which has no size or length, stand for every one.
func sameFormat(a, b adcp.FormatID) bool {
	sameSize := a.Width == 0 || b.Width == 0 || a.Width == b.Width && a.Height == b.Height
	sameLength := a.DurationMS == 0 || b.DurationMS == 0 || a.DurationMS == b.DurationMS
	return a.ID == b.ID && a.AgentURL == b.AgentURL && sameSize && sameLength
}

// DescribeFormat returns what a format's id says of it: its canonical kind, and
// its size. Each is zero where the id does not say.
func DescribeFormat(id adcp.FormatID) (kind string, width, height int) {
	c := describe(id)
	return c.kind, c.width, c.height
}
