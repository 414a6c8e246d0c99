// Package rank finds the products that fit a brief, in an index of their text.
package rank

import (
	"slices"
	"strconv"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/product"
)

// Index is the text of an inventory. It never changes, and is safe for
// concurrent use. A product's position is its place in the slice it was built from.
type Index struct {
	vocabulary *brief.Vocabulary
	terms      map[string]uint32
	// The postings of term t are postings[starts[t]:starts[t+1]], by position.
	starts   []uint32
	postings []posting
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

func (p posting) position() uint32 { return uint32(p >> weightBits) }
func (p posting) weight() uint32   { return uint32(p & fullWeight) }

// profile is how and where a product is sold.
type profile struct {
	key        string
	channels   brief.Channels
	guaranteed bool
	// general is inventory with no subject of its own, such as run of network.
	general bool
	// wholeDay is inventory sold only by the day or for a flat fee.
	wholeDay                   bool
	models, currencies         []string
	countries, regions, metros []string
	positions                  []uint32
}

// The weight of a term in each field. A term in several has the best, and a
// little for each other.
const (
	topicWeight       = 0.88
	nameWeight        = 0.82
	audienceWeight    = 0.78
	descriptionWeight = 0.55
	repeatShare       = 0.08
	// laterTopicLoss is taken off each topic after the first, since publishers list the main one first.
	laterTopicLoss = 0.04
	// subjectWeight is the least at which a product is about a theme, and does not merely hint at it.
	subjectWeight = 0.5
)

// Build indexes the products.
func Build(products []*product.Product, v *brief.Vocabulary) *Index {
	b := builder{
		Index:   &Index{vocabulary: v, terms: map[string]uint32{}, profileOf: make([]uint32, len(products))},
		reader:  v.NewReader(),
		read:    map[string]reading{},
		profile: map[string]uint32{},
	}
	for position, p := range products {
		b.add(uint32(position), p)
	}
	total := 0
	for _, list := range b.lists {
		total += len(list)
	}
	b.postings, b.starts = make([]posting, 0, total), make([]uint32, 1, len(b.lists)+1)
	for _, list := range b.lists {
		b.postings = append(b.postings, list...)
		b.starts = append(b.starts, uint32(len(b.postings)))
	}
	hidden := make([]bool, len(products))
	for position, p := range products {
		if hidden[position] = !p.VisibleTo(""); !hidden[position] {
			b.public++
		}
	}
	if b.public < len(products) {
		b.private = map[string]int{}
		for key := range b.terms {
			for _, p := range b.list(key) {
				if hidden[p.position()] {
					b.private[key]++
				}
			}
		}
	}
	b.home = homeOf(b.profiles, hidden)
	return b.Index
}

type builder struct {
	*Index
	reader *brief.Reader
	// read spares reading again the sentences that a rate card repeats.
	read    map[string]reading
	profile map[string]uint32
	lists   [][]posting
	subject []bool    // by term
	weights []float32 // by term, for the product being added
	touched []uint32
}

type reading struct {
	terms    []weighted
	channels brief.Channels
}

type weighted struct {
	term   uint32
	weight float32
}

func (b *builder) add(position uint32, p *product.Product) {
	named := b.field(p.Name, nameWeight)
	for sentence := range strings.SplitSeq(p.Description, ". ") {
		b.field(sentence, descriptionWeight)
	}
	for i, topic := range p.Seller.Topics {
		b.field(topic, topicWeight-laterTopicLoss*float32(min(i, 3)))
	}
	for _, audience := range p.Seller.Audiences {
		b.field(audience, audienceWeight)
	}
	formats := b.field(formatText(p), subjectWeight-0.1)
	channels := brief.ChannelsOf(p.Channels...)
	for _, guess := range [...]brief.Channels{named, formats} {
		if channels == 0 {
			channels = guess
		}
	}
	broad, known := b.terms[brief.Broad]
	broadly, about := known && (b.weights[broad] >= nameWeight || b.weights[broad] > 0 && len(p.Seller.Topics) == 0), false
	for _, t := range b.touched {
		about = about || b.subject[t] && b.weights[t] >= subjectWeight
		b.lists[t] = append(b.lists[t], posting(position<<weightBits|uint32(min(b.weights[t], 1)*fullWeight+0.5)))
		b.weights[t] = 0
	}
	b.touched = b.touched[:0]
	b.file(position, p, channels, broadly || !about && len(p.Seller.Topics) == 0)
}

func (b *builder) field(text string, weight float32) brief.Channels {
	r, ok := b.read[text]
	if !ok {
		r.channels = b.reader.Read(text, func(key string, w float32) {
			t := b.term(key)
			if i := slices.IndexFunc(r.terms, func(old weighted) bool { return old.term == t }); i >= 0 {
				r.terms[i].weight = min(max(r.terms[i].weight, w)+echo(key, w), mostEcho)
			} else {
				r.terms = append(r.terms, weighted{t, w})
			}
		})
		b.read[text] = r
	}
	for _, found := range r.terms {
		old, w := b.weights[found.term], found.weight*weight
		if old == 0 {
			b.touched = append(b.touched, found.term)
		}
		b.weights[found.term] = max(old, w) + repeatShare*min(old, w)
	}
	return r.channels
}

// mostEcho bounds what echo can make of a weight.
const mostEcho = 1.3

// echo is what a theme gains from each further word of it in one sentence: a
// sentence with three words of farming is about farming.
func echo(key string, weight float32) float32 {
	if key[0] == '#' {
		return weight * 0.15
	}
	return 0
}

func (b *builder) term(key string) uint32 {
	t, ok := b.terms[key]
	if !ok {
		t = uint32(len(b.lists))
		b.terms[strings.Clone(key)] = t // a slice would keep an old product's document alive
		b.lists, b.weights, b.subject = append(b.lists, nil), append(b.weights, 0), append(b.subject, b.vocabulary.IsSubject(key))
	}
	return t
}

func (b *builder) file(position uint32, p *product.Product, channels brief.Channels, general bool) {
	key := strconv.Itoa(int(channels)) + strconv.FormatBool(general) + saleKey(p)
	b.place(position, key, func() profile {
		f := profile{key: key, channels: channels, guaranteed: p.DeliveryType == "guaranteed", general: general, wholeDay: true}
		for _, price := range p.Prices {
			f.wholeDay = f.wholeDay && (price.Model == "time" || price.Model == "flat_rate")
			f.models, f.currencies = keep(f.models, price.Model), keep(f.currencies, price.Currency)
			if price.Fixed {
				f.models = keep(f.models, "fixed")
			}
		}
		f.countries, f.regions = keep(nil, p.Seller.Countries...), keep(nil, p.Seller.Regions...)
		for _, metro := range p.Seller.Metros {
			f.metros = keep(f.metros, metro.System+" "+metro.Code)
		}
		return f
	})
}

// place gives a position the profile of a key, which is made if it is the first.
func (b *builder) place(position uint32, key string, first func() profile) {
	id, ok := b.profile[key]
	if !ok {
		id = uint32(len(b.profiles))
		b.profile[key], b.profiles = id, append(b.profiles, first())
	}
	b.profileOf[position] = id
	b.profiles[id].positions = append(b.profiles[id].positions, position)
}

func keep(list []string, items ...string) []string {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, strings.Clone(item))
		}
	}
	return list
}

// saleKey is equal for products that are sold alike, whatever the amounts.
func saleKey(p *product.Product) string {
	parts := slices.Concat([]string{p.DeliveryType}, p.Seller.Countries, p.Seller.Regions)
	for _, metro := range p.Seller.Metros {
		parts = append(parts, metro.System, metro.Code)
	}
	for _, price := range p.Prices {
		parts = append(parts, price.Model, price.Currency, strconv.FormatBool(price.Fixed))
	}
	return strings.Join(parts, "\x00")
}

// formatText spells out a product's formats, so that "300x250" and "16:9" find it.
func formatText(p *product.Product) string {
	var words []string
	size := func(width, height int) { words = append(words, strconv.Itoa(width)+"x"+strconv.Itoa(height)) }
	for _, f := range p.FormatIDs {
		if words = append(words, f.ID); f.Width > 0 {
			size(int(f.Width), int(f.Height))
		}
	}
	for _, option := range p.FormatOptions {
		words = append(words, option.Kind)
		for _, s := range option.Sizes {
			size(s[0], s[1])
		}
	}
	return strings.Join(words, ". ")
}

// Len returns the number of products.
func (x *Index) Len() int { return len(x.profileOf) }

// Channels returns a product's channels, which its name suggests when it declares none.
func (x *Index) Channels(position int) brief.Channels {
	return x.profiles[x.profileOf[position]].channels
}

func (x *Index) list(key string) []posting {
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
	return x.Weight(position, key)*fullWeight >= float32(leastFor(key))-0.5
}

func leastFor(key string) uint32 {
	if strings.HasPrefix(key, "#") {
		return 12 // the parent of a theme that a description mentions
	}
	return 1
}

// Prominent reports whether an allowed product has the term in its name, topics
// or audiences. A nil allowed allows all.
func (x *Index) Prominent(key string, allowed *roaring.Bitmap) bool {
	const least = 23 // just under audienceWeight
	return slices.ContainsFunc(x.list(key), func(p posting) bool {
		return p.weight() >= least && (allowed == nil || allowed.Contains(p.position()))
	})
}
