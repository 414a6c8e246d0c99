// Package rank finds the products that fit a brief, in an index of their text. It scores them and chooses none, and knows
// nothing of budgets, of what is left of a product, or of the store.
package rank

import (
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
)

// Index is the text of an inventory. It never changes, and is safe for
// concurrent use. A product's position is its place in the slice it was built from.
type Index struct {
	vocabulary *lexicon.Vocabulary
	terms      map[string]uint32
	// The postings of term t are postings[starts[t]:starts[t+1]], by position.
	starts   []uint32
	postings []posting
	// themes take the place of those postings, in the index of an Atlas.
	themes map[string][]posting
	// Products that are sold alike share a profile, so a brief weighs it once.
	profileOf []uint32
	profiles  []profile
	// home is the country in which most products are sold, if there is one.
	home string
	// public counts the products that anyone may see, and private the others that have
	// each term. Only the former shape a ranking, so it tells nothing of the latter.
	public  int
	private map[string]int
}

// posting is a position, with a weight in its low bits.
type posting uint32

const (
	weightBits = 5
	fullWeight = 1<<weightBits - 1
)

func postingOf(position uint32, weight float32) posting {
	return posting(position<<weightBits | uint32(min(weight, 1)*fullWeight+0.5))
}

func (p posting) position() uint32 { return uint32(p >> weightBits) }
func (p posting) weight() uint32   { return uint32(p & fullWeight) }

// profile is how and where a product is sold.
type profile struct {
	key        string
	channels   channel.Set
	guaranteed bool
	// general is inventory with no subject of its own, such as run of network.
	// Broad is the part of it that says so.
	general, broad bool
	// sensitive is inventory about something that many buyers keep away from.
	sensitive bool
	// wholeDay is inventory sold only by the day or for a flat fee.
	wholeDay                   bool
	models, currencies         []string
	countries, regions, metros []string
	// towns are the cities and regions that its text says it is in.
	towns     []*lexicon.Place
	positions []uint32
}

// Len returns the number of products.
func (x *Index) Len() int { return len(x.profileOf) }

// Channels returns a product's channels, which its name suggests when it declares none.
func (x *Index) Channels(position int) channel.Set {
	return x.profiles[x.profileOf[position]].channels
}

func (x *Index) list(key string) []posting {
	if list, ok := x.themes[key]; ok {
		return list
	}
	return x.written(key)
}

// written returns the products that have a term by their own words.
func (x *Index) written(key string) []posting {
	if t, ok := x.terms[key]; ok {
		return x.postings[x.starts[t]:x.starts[t+1]]
	}
	return nil
}

// Weight returns how strongly a product's text has a term, from 0 to 1.
func (x *Index) Weight(position int, key string) float32 { return weightIn(x.list(key), position) }

func weightIn(list []posting, position int) float32 {
	if i, _ := slices.BinarySearch(list, posting(position<<weightBits)); i < len(list) && int(list[i].position()) == position {
		return float32(list[i].weight()) / fullWeight
	}
	return 0
}

// Has reports whether a product has a word anywhere, or a theme as more than a hint.
func (x *Index) Has(position int, key string) bool {
	return weightIn(x.written(key), position)*fullWeight >= float32(leastFor(key))-0.5 ||
		weightIn(x.themes[key], position)*fullWeight >= leastFound-0.5
}

// videoFormat is the term of products with a video format. The bare word is too often a subject, as in "video games".
const (
	video       = "video"
	videoFormat = "%" + video
)

// HasFormat reports whether a product has a format that a brief names by a word, such as "native".
func (x *Index) HasFormat(position int, word string) bool {
	if word == video {
		word = videoFormat
	}
	return x.Has(position, word)
}

// The weights, out of fullWeight, at which a product has a theme.
const (
	leastTheme = 14 // by its words: one that a description mentions
	leastFound = 15 // by what embedding models find in it
)

func leastFor(key string) uint32 {
	if strings.HasPrefix(key, "#") {
		return leastTheme
	}
	return 1
}

// Prominent reports whether an allowed product has the term in its name, topics
// or audiences. A nil allowed allows all.
func (x *Index) Prominent(key string, allowed *roaring.Bitmap) bool {
	const least = 23 // just under the weight of a word in audienceField
	return slices.ContainsFunc(x.list(key), func(p posting) bool {
		return p.weight() >= least && (allowed == nil || allowed.Contains(p.position()))
	})
}

// Named returns the key by which a brief rules out the allowed products of a name, or nothing when there are none.
func (x *Index) Named(name string, allowed *roaring.Bitmap) string {
	if key := nameKey(name); x.Prominent(key, allowed) {
		return key
	}
	return ""
}

// Exactness is how squarely a product is about one of the themes that a brief wants most, from 0 to 1.
func (x *Index) Exactness(q Query, position int) (best float32) {
	const leading = 0.85
	var most float32
	for _, t := range q.Terms {
		if t.IsTheme() {
			most = max(most, t.Weight)
		}
	}
	for _, t := range q.Terms {
		if t.IsTheme() && t.Weight >= leading*most || t.Weight > 1 {
			best = max(best, x.Weight(position, t.Key))
		}
	}
	return best
}
