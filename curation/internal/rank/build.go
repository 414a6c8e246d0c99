package rank

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/product"
)

// field is the worth of a word, and of evidence for a theme, in one part of a product's text.
type field struct{ word, theme float32 }

var (
	topicField       = field{0.88, 2.4}
	nameField        = field{0.82, 0.6} // a name is often a pun or a brand
	audienceField    = field{0.78, 1.6}
	descriptionField = field{0.55, 1.5} // its first sentence
	laterField       = field{0.55, 0.7}
	formatField      = field{0.4, 0}
)

const (
	// A word in several fields has its best weight, and a little for each other.
	repeatShare = 0.08
	// laterTopicShare is what each topic keeps of the one before, since publishers list the main one first.
	laterTopicShare = 0.9
	// subjectWeight is the least at which a product is about a theme, and does not merely hint at it.
	subjectWeight = 0.45
	// saturation is how fast a theme nears its full weight as evidence grows.
	saturation = 2
	// focus is the exponent by which a theme loses weight beside a better attested one.
	focus = 0.3
)

// Build indexes the products.
func Build(products []*product.Product, v *lexicon.Vocabulary) *Index {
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
	b.postings = make([]posting, 0, total)
	b.starts = make([]uint32, 1, len(b.lists)+1)
	for _, list := range b.lists {
		b.postings = append(b.postings, list...)
		b.starts = append(b.starts, uint32(len(b.postings)))
	}
	hidden := make([]bool, len(products))
	for position, p := range products {
		hidden[position] = !p.VisibleTo("")
		if !hidden[position] {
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
	reader *lexicon.Reader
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
	named lexicon.Named
}

type weighted struct {
	term   uint32
	weight float32
}

func (b *builder) add(position uint32, p *product.Product) {
	named := b.field(p.Name, nameField, 1)
	towns, in := slices.Clone(named.Places), descriptionField
	for sentence := range strings.SplitSeq(p.Description, ". ") {
		towns = append(towns, b.field(sentence, in, 1).Places...)
		in = laterField
	}
	share := float32(1)
	for _, topic := range p.Seller.Topics {
		b.field(topic, topicField, share)
		share = max(share*laterTopicShare, 0.7)
	}
	for _, audience := range p.Seller.Audiences {
		b.field(audience, audienceField, 1)
	}
	spelled := formatText(p)
	formats := b.field(spelled, formatField, 1)
	if strings.Contains(spelled, video) {
		b.mark(videoFormat)
	}
	// A guide to Paris is not sold in Paris.
	towns = slices.DeleteFunc(towns, func(town *lexicon.Place) bool { return !slices.Contains(p.Seller.Countries, town.Countries[0]) })
	b.mark(nameKey(p.Name))
	f := b.post(position)
	f.channels, f.towns = cmp.Or(channel.Of(p.Channels...), named.Channels, formats.Channels), towns
	f.general = f.broad || f.general && len(p.Seller.Topics) == 0
	b.file(position, p, f)
}

// nameKey is the term of a product's whole name.
func nameKey(name string) string { return "=" + strings.ToLower(name) }

func (b *builder) mark(key string) {
	t := b.term(key)
	b.weights[t] = 1
	b.touched = append(b.touched, t)
}

// post files the product that has been read under each of its terms, and returns what those say of it.
func (b *builder) post(position uint32) (f profile) {
	var most float32
	for _, t := range b.touched {
		if b.subject[t] {
			most = max(most, b.weights[t])
		}
	}
	if broad, known := b.terms[lexicon.Broad]; known {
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
	sure := 1 - math.Exp(float64(-saturation*evidence))
	return float32(sure * math.Pow(float64(evidence/most), focus))
}

// field reads one text of a product. Evidence for a theme adds up.
func (b *builder) field(text string, in field, share float32) lexicon.Named {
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
			next = old + found.weight*in.theme*share
		}
		b.weights[found.term] = next
		if old == 0 && next > 0 {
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
		b.lists = append(b.lists, nil)
		b.weights = append(b.weights, 0)
		b.theme = append(b.theme, key[0] == '#')
		b.subject = append(b.subject, b.vocabulary.IsSubject(key))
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
		b.profile[key] = id
		b.profiles = append(b.profiles, first())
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
		words = append(words, f.ID)
		if f.Width > 0 {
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
