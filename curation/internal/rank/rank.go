package rank

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
)

// Match is a product that may suit a brief.
type Match struct {
	Position int
	// Text is the relevance of its text: about 1 for each topic that it is squarely about.
	Text float32
	// Fit is from 0 to 1, for its places, delivery type and pricing.
	Fit float32
	// Topics has a bit for each of the brief's topics that it meets.
	Topics   uint8
	Channels channel.Set
	// General is inventory with no subject of its own, such as run of network.
	General bool
	// Sensitive is inventory about something that many buyers keep away from.
	Sensitive bool
}

// Score orders matches. With no text to go by, it is the fit that decides.
func (m Match) Score() float32 { return (m.Text + BaseText) * m.Fit }

// BaseText is the relevance that every product has, whatever its text.
const BaseText = 0.1

// tally is what a query's terms have made of one product so far.
type tally struct {
	// themes is a sum of squares, so that the best theme leads and the others add a little.
	themes, words     float32
	topics            uint8
	touched, excluded bool
}

const (
	// A product's words add wordWorth each at first, and never more than wordCap times that in all.
	wordWorth = 0.35
	wordCap   = 1.5
	// themeRarity is the part of a theme's weight that depends on how few products have it.
	themeRarity = 0.45
)

// text returns a product's relevance. Words have diminishing returns, so that a long brief's many words do not outweigh its subject.
func (t *tally) text() float32 {
	return float32(math.Sqrt(float64(t.themes))) + wordWorth*t.words/(1+t.words/wordCap)
}

// shelfSize is how many matches are kept for each pair of a channel and a
// topic. Shelves, unlike one list, cannot be filled by a thousand variants of
// the best product.
const shelfSize = 6

type shelf struct {
	n       int
	least   float32 // the score to beat, once it is full
	matches [shelfSize]Match
}

func (s *shelf) put(m Match) {
	i := min(s.n, shelfSize-1)
	for score := m.Score(); i > 0 && s.matches[i-1].Score() < score; i-- {
		s.matches[i] = s.matches[i-1]
	}
	s.matches[i], s.n = m, min(s.n+1, shelfSize)
	if s.n == shelfSize {
		s.least = s.matches[shelfSize-1].Score()
	}
}

// A channel's shelves are one for each topic, and then these.
const (
	wordShelf    = brief.MaxTopics + iota // matched by other words only
	generalShelf                          // not matched, and with no subject
	restShelf
	shelvesPerChannel
)

// weighing is what a query makes of a profile.
type weighing struct {
	fit     float32
	gain    float32 // for being local
	channel int32   // the first of its shelves
}

// scratch is the memory of one search, reused so that a search allocates only its result.
type scratch struct {
	tallies   []tally
	touched   []uint32
	weighings []weighing
	shelves   [(channel.Count + 1) * shelvesPerChannel]shelf
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (x *Index) begin(q Query) *scratch {
	s := scratches.Get().(*scratch)
	if len(s.tallies) <= x.Len() {
		s.tallies = make([]tally, x.Len()+1)
		s.touched = make([]uint32, 0, x.Len()+1)
	}
	s.weighings = s.weighings[:0]
	asked := q.Channels()
	for i := range x.profiles {
		f := &x.profiles[i]
		channel := cmp.Or(f.channels&asked, f.channels).First()
		fit := q.fit(f)
		if x.home != "" && len(q.Places) == 0 && len(f.countries) > 0 && !slices.Contains(f.countries, x.home) {
			fit *= abroadFit
		}
		s.weighings = append(s.weighings, weighing{fit, q.localGain(f), int32(channel * shelvesPerChannel)})
	}
	return s
}

func (s *scratch) end() {
	for _, position := range s.touched {
		s.tallies[position] = tally{}
	}
	for i := range s.shelves {
		s.shelves[i].n, s.shelves[i].least = 0, 0
	}
	s.touched = s.touched[:0]
	scratches.Put(s)
}

func (s *scratch) touch(position uint32) *tally {
	t := &s.tallies[position]
	if !t.touched {
		t.touched = true
		s.touched = append(s.touched, position)
	}
	return t
}

// count adds a word's postings to the tallies.
func (s *scratch) count(list []posting, weight float32, topics uint8) {
	weight /= fullWeight
	for _, p := range list {
		t := s.touch(p.position())
		t.words += weight * float32(p.weight())
		t.topics |= topics
	}
}

// countTheme adds a theme's postings. A product that only hints at the theme does not meet its topic.
func (s *scratch) countTheme(list []posting, weight float32, topics uint8) {
	weight /= fullWeight
	for _, p := range list {
		t, worth := s.touch(p.position()), weight*float32(p.weight())
		t.themes += worth * worth
		if worth >= meetsTopic {
			t.topics |= topics
		}
	}
}

const meetsTopic = 0.2

func (s *scratch) exclude(x *Index, keys []string) {
	for _, key := range keys {
		least := leastFor(key)
		for _, p := range x.written(key) {
			if p.weight() >= least {
				s.touch(p.position()).excluded = true
			}
		}
		for _, p := range x.themes[key] {
			if p.weight() >= leastFound {
				s.touch(p.position()).excluded = true
			}
		}
	}
}

// madeFor is the weight, out of fullWeight, at which a product is made for the people of a theme.
const madeFor = 22

// passOver rules out the products that are made for people whom a brief is not for, unless they are as much about what it wants most.
func (s *scratch) passOver(x *Index, q Query) {
	for _, key := range q.Not.Passed {
		for _, p := range x.list(key) {
			if p.weight() >= madeFor && x.Exactness(q, int(p.position()))*fullWeight < madeFor {
				s.touch(p.position()).excluded = true
			}
		}
	}
}

// rarity falls from 1, for a term that one product has, to 0 for one that all have.
func (x *Index) rarity(key string, list []posting) float32 {
	all := float64(max(x.public, 1) + 1)
	return float32(math.Log(all/float64(max(len(list)-x.private[key], 1))) / math.Log(all))
}

// weigh makes rare terms count for more. A topic counts however common it is,
// while any other word that nearly every product has tells nothing.
func (x *Index) weigh(t brief.Term, list []posting) float32 {
	const boilerplate = 0.8
	switch common := len(x.written(t.Key)) - x.private[t.Key]; {
	case len(list) == 0, t.Topics == 0 && common > 20 && float32(common) > boilerplate*float32(x.public):
		return 0
	case t.IsTheme():
		return t.Weight * (1 - themeRarity + themeRarity*x.rarity(t.Key, x.written(t.Key))/0.7)
	case t.Topics == 0:
		return t.Weight * (0.5 + 0.6*x.rarity(t.Key, list))
	}
	return t.Weight * (0.9 + 0.3*x.rarity(t.Key, list))
}

// Candidates returns the best few allowed products for each channel and topic,
// best first. Each channel also has a few that the text did not match, to fall
// back on. A nil allowed allows all. Accept, when it is not nil, is asked about
// each product that would otherwise be kept.
func (x *Index) Candidates(q Query, allowed *roaring.Bitmap, accept func(position int) bool) []Match {
	s := x.begin(q)
	defer s.end()
	for _, t := range q.Terms {
		list := x.list(t.Key)
		switch weight := x.weigh(t, list); {
		case weight > 0 && t.IsTheme():
			s.countTheme(list, weight, t.Topics)
		case weight > 0:
			s.count(list, weight, t.Topics)
		}
	}
	for i, w := range s.weighings {
		for at := 0; w.gain > 0 && at < len(x.profiles[i].positions); at++ {
			s.touch(x.profiles[i].positions[at])
		}
	}
	for position := 0; q.Meaning != nil && position < x.Len(); position++ {
		s.touch(uint32(position))
	}
	s.exclude(x, q.Not.Keys)
	s.passOver(x, q)
	admit := func(position uint32) bool {
		return (allowed == nil || allowed.Contains(position)) && (accept == nil || accept(int(position)))
	}
	for _, position := range s.touched {
		t, w := &s.tallies[position], &s.weighings[x.profileOf[position]]
		shelf := &s.shelves[int(w.channel)+bits.TrailingZeros8(t.topics)]
		if x.profiles[x.profileOf[position]].general && t.topics == 0 {
			shelf = &s.shelves[w.channel+generalShelf]
		}
		if text := q.Meaning.blend(t.text(), position) + w.gain; (text+BaseText)*w.fit > shelf.least && !t.excluded && admit(position) {
			shelf.put(x.match(position, text, w.fit, t.topics))
		}
	}
	x.shelveRest(s, admit)
	total := 0
	for i := range s.shelves {
		total += s.shelves[i].n
	}
	matches := make([]Match, 0, total)
	for i := range s.shelves {
		matches = append(matches, s.shelves[i].matches[:s.shelves[i].n]...)
	}
	slices.SortFunc(matches, byScore)
	return matches
}

// shelveRest stocks each channel with products that the text did not match.
func (x *Index) shelveRest(s *scratch, admit func(uint32) bool) {
	for i := range x.profiles {
		f, w := &x.profiles[i], s.weighings[i]
		shelf := &s.shelves[w.channel+restShelf]
		if f.general {
			shelf = &s.shelves[w.channel+generalShelf]
		}
		for _, position := range f.positions {
			if BaseText*w.fit <= shelf.least {
				break
			}
			if !s.tallies[position].touched && admit(position) {
				shelf.put(x.match(position, 0, w.fit, 0))
			}
		}
	}
}

func (x *Index) match(position uint32, text, fit float32, topics uint8) Match {
	f := &x.profiles[x.profileOf[position]]
	return Match{
		Position: int(position), Text: text, Fit: fit, Topics: topics, Channels: f.channels, General: f.general, Sensitive: f.sensitive,
	}
}

func byScore(a, b Match) int {
	if x, y := a.Score(), b.Score(); x != y {
		return cmp.Compare(y, x)
	}
	return a.Position - b.Position
}

// idealSuit is the least weight of a theme that a search takes from what suits its words.
const idealSuit = 0.75

// Search returns every allowed product that matches a catalog query, best
// first. A nil allowed allows all.
func (x *Index) Search(query string, allowed *roaring.Bitmap) []int {
	q := Query{Brief: brief.Keywords(x.vocabulary, query)}
	s := x.begin(q)
	defer s.end()
	for _, t := range q.Terms {
		if list := x.list(t.Key); len(list) > 0 && t.Kind != brief.Nearby && (t.Kind != brief.Suited || t.Weight >= idealSuit) {
			s.count(list, t.Weight*(0.5+x.rarity(t.Key, list)), 0)
		}
	}
	asked := q.Channels()
	var inChannel []posting
	for i := range x.profiles {
		if f := &x.profiles[i]; f.channels.Has(asked) || len(q.Terms) == 0 && len(q.Not.Labels) > 0 {
			for _, position := range f.positions {
				inChannel = append(inChannel, posting(position<<weightBits|fullWeight))
			}
		}
	}
	s.count(inChannel, 0.5, 0)
	s.exclude(x, q.Not.Keys)
	// A key sorts as its score, descending, and then its position.
	keys := make([]uint64, 0, len(s.touched))
	for _, position := range s.touched {
		t, fit := &s.tallies[position], s.weighings[x.profileOf[position]].fit
		if !t.excluded && fit > 0 && (allowed == nil || allowed.Contains(position)) {
			keys = append(keys, uint64(^math.Float32bits(t.words*fit))<<32|uint64(position))
		}
	}
	slices.Sort(keys)
	positions := make([]int, len(keys))
	for i, key := range keys {
		positions[i] = int(uint32(key))
	}
	return positions
}
