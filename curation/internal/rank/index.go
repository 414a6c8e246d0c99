// Package rank finds the products that fit a brief, in an index of their text.
package rank

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/tune"
)

// Index is the text of an inventory. It never changes, and is safe for
// concurrent use. A product's position is its place in the slice it was built from.
type Index struct {
	vocabulary *brief.Vocabulary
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
	channels   brief.Channels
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
	towns     []*brief.Place
	positions []uint32
}

// field is the worth of a word, and of evidence for a theme, in one part of a product's text.
type field struct {
	word  float32
	theme *float32
}

var (
	topicField       = field{0.88, tune.F("topicField", 2.4)}
	nameField        = field{0.82, tune.F("nameField", 0.6)}
	audienceField    = field{0.78, tune.F("audienceField", 1.6)}
	descriptionField = field{0.55, tune.F("descField", 1.5)}
	laterField       = field{0.55, tune.F("laterField", 0.7)}
	formatField      = field{0.4, new(float32)}
	saturation       = tune.F("saturation", 2)
	focus            = tune.F("focus", 0.3)
)

const (
	// A word in several fields has its best weight, and a little for each other.
	repeatShare = 0.08
	// laterTopicShare is what each topic keeps of the one before, since publishers list the main one first.
	laterTopicShare = 0.9
	// subjectWeight is the least at which a product is about a theme, and does not merely hint at it.
	subjectWeight = 0.45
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
	read               map[string]reading
	profile            map[string]uint32
	lists              [][]posting
	theme              []bool // by term
	subject, sensitive []bool
	weights            []float32 // by term, for the product being added
	touched            []uint32
}

type reading struct {
	terms []weighted
	named brief.Named
}

type weighted struct {
	term   uint32
	weight float32
}

func (b *builder) add(position uint32, p *product.Product) {
	named := b.field(p.Name, nameField, 1)
	towns, in := slices.Clone(named.Places), descriptionField
	for sentence := range strings.SplitSeq(p.Description, ". ") {
		towns, in = append(towns, b.field(sentence, in, 1).Places...), laterField
	}
	share := float32(1)
	for _, topic := range p.Seller.Topics {
		b.field(topic, topicField, share)
		share = max(share*laterTopicShare, 0.7)
	}
	for _, audience := range p.Seller.Audiences {
		b.field(audience, audienceField, 1)
	}
	formats := b.field(formatText(p), formatField, 1)
	// A guide to Paris is not sold in Paris.
	towns = slices.DeleteFunc(towns, func(town *brief.Place) bool { return !slices.Contains(p.Seller.Countries, town.Countries[0]) })
	b.mark(nameKey(p.Name))
	f := b.post(position)
	f.channels, f.towns = cmp.Or(brief.ChannelsOf(p.Channels...), named.Channels, formats.Channels), towns
	f.general = f.broad || f.general && len(p.Seller.Topics) == 0
	b.file(position, p, f)
}

// nameKey is the term of a product's whole name.
func nameKey(name string) string { return "=" + strings.ToLower(name) }

func (b *builder) mark(key string) {
	t := b.term(key)
	b.weights[t], b.touched = 1, append(b.touched, t)
}

// post files the product that has been read under each of its terms, and returns what those say of it.
func (b *builder) post(position uint32) (f profile) {
	var most float32
	for _, t := range b.touched {
		if b.subject[t] {
			most = max(most, b.weights[t])
		}
	}
	if broad, known := b.terms[brief.Broad]; known {
		f.broad = b.weights[broad] > 0 && b.weights[broad] >= most/2
	}
	about := false
	for _, t := range b.touched {
		weight := b.weights[t]
		if b.theme[t] {
			weight = themeWeight(weight, max(most, weight))
		}
		about = about || b.subject[t] && weight >= subjectWeight
		f.sensitive = f.sensitive || b.sensitive[t] && weight >= subjectWeight && b.weights[t] >= most*0.7
		if p := postingOf(position, weight); p.weight() > 0 {
			b.lists[t] = append(b.lists[t], p)
		}
		b.weights[t] = 0
	}
	b.touched = b.touched[:0]
	f.general = !about
	return f
}

// themeWeight turns evidence into a weight up to 1. A theme beside a far better attested one is only a sideline.
func themeWeight(evidence, most float32) float32 {
	sure := 1 - math.Exp(float64(-*saturation*evidence))
	return float32(sure * math.Pow(float64(evidence/most), float64(*focus)))
}

// field reads one text of a product. Evidence for a theme adds up.
func (b *builder) field(text string, in field, share float32) brief.Named {
	r, ok := b.read[text]
	if !ok {
		r.named = b.reader.Read(text, func(key string, w float32) {
			t := b.term(key)
			switch i := slices.IndexFunc(r.terms, func(old weighted) bool { return old.term == t }); {
			case i < 0:
				r.terms = append(r.terms, weighted{t, w})
			case b.theme[t]:
				r.terms[i].weight += w
			default:
				r.terms[i].weight = max(r.terms[i].weight, w)
			}
		})
		b.read[text] = r
	}
	for _, found := range r.terms {
		old, w := b.weights[found.term], found.weight*in.word*share
		next := max(old, w) + repeatShare*min(old, w)
		if b.theme[found.term] {
			next = old + found.weight**in.theme*share
		}
		if b.weights[found.term] = next; old == 0 && next > 0 {
			b.touched = append(b.touched, found.term)
		}
	}
	return r.named
}

func (b *builder) term(key string) uint32 {
	t, ok := b.terms[key]
	if !ok {
		t = uint32(len(b.lists))
		b.terms[strings.Clone(key)] = t // a slice would keep an old product's document alive
		b.lists, b.weights = append(b.lists, nil), append(b.weights, 0)
		b.theme, b.subject = append(b.theme, key[0] == '#'), append(b.subject, b.vocabulary.IsSubject(key))
		b.sensitive = append(b.sensitive, b.vocabulary.IsSensitive(key))
	}
	return t
}

// file gives a product its profile, of which read has what comes from its text.
func (b *builder) file(position uint32, p *product.Product, read profile) {
	key := strconv.Itoa(int(read.channels)) + strconv.FormatBool(read.general) + strconv.FormatBool(read.broad) +
		strconv.FormatBool(read.sensitive) + saleKey(p)
	for _, town := range read.towns {
		key += "\x00" + town.Name
	}
	b.place(position, key, func() profile {
		f := profile{key: key, channels: read.channels, general: read.general, broad: read.broad, sensitive: read.sensitive, towns: read.towns}
		f.guaranteed, f.wholeDay = p.DeliveryType == "guaranteed", true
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
		weightIn(x.themes[key], position)*fullWeight >= *leastFound-0.5
}

// leastFound is the weight at which a product has a theme that only embedding models find in it.
var leastFound = tune.F("leastFound", 15)

func leastFor(key string) uint32 {
	if strings.HasPrefix(key, "#") {
		return uint32(*leastTheme) // a theme that a description mentions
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

var leastTheme = tune.F("leastTheme", 14)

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
