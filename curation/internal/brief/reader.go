package brief

import "github.com/avails/avails/curation/internal/brief/grammar"

// Reader turns products' text into the terms that briefs look for. It remembers
// stems, so it is for one goroutine and one pass over an inventory.
type Reader struct {
	v     *Vocabulary
	stems map[string]string
}

// NewReader returns a Reader.
func (v *Vocabulary) NewReader() *Reader { return &Reader{v: v, stems: map[string]string{}} }

func (r *Reader) stem(w string) string {
	stem, ok := r.stems[w]
	if !ok {
		stem = r.v.stem(w)
		r.stems[w] = stem
	}
	return stem
}

// How much of a phrase's weight passes on, in a product's text.
const (
	partShare       = 0.5 // to each of its words
	parentShare     = 0.4 // to the themes that its theme is part of
	audienceShare   = 0.4 // from an audience, to the subject that suits it best
	advertiserShare = 0.2 // from a kind of advertiser, likewise
)

// Named is what a product's text names besides its subjects.
type Named struct {
	Channels Channels
	// Places are its cities and regions.
	Places []*Place
}

// Read calls found with each word of the text, and with each piece of evidence for a theme. One
// firm word weighs about 1. What the text denies, as in "no news content", is left out.
func (r *Reader) Read(text string, found func(key string, weight float32)) (named Named) {
	ts := scan(text, r.stem)
	if g := r.v.glossaryFor(ts); g != nil {
		ts = r.v.translate(g, ts)
	}
	ts.mark()
	ps := r.v.phrases(ts)
	r.v.nameGenerations(ts, ps)
	negate(ts, ps)
	for _, p := range ps {
		if ages := ts.agesAt(p.from); ages != "" {
			found(ages, 1)
		}
		if p.negated && (p.known || ts.text(p.from-1) == "non") {
			continue
		}
		if p.sense == fillerSense {
			if ts.is(p.from, number) {
				found(ts[p.from].text, 1)
			}
			continue
		}
		found(p.key(ts), 1)
		if named.Channels |= p.medium.Channels; p.role == rolePlace && p.place.Local() {
			named.Places = appendNew(named.Places, p.place)
		}
		for i := p.from; i < p.to && p.to > p.from+1 && p.role != roleFiller; i++ {
			if ts.is(i, word) && !grammar.Stop[ts[i].text] {
				found(ts[i].stem, partShare)
			}
		}
		p.evidence(func(l link, weight float32) {
			found(l.theme.key, weight)
			for _, parent := range l.theme.parents {
				found(parent.key, weight*parentShare)
			}
		}, func(k *kind, weight float32) {
			share := float32(advertiserShare)
			if k.audience {
				share = audienceShare
			}
			if len(p.themes) == 0 {
				found(k.suits[0][0].key, weight*share)
			}
		})
	}
	return named
}

// Keywords reads a catalog search, in which every word counts, the trade's too.
func (v *Vocabulary) Keywords(query string) *Brief {
	ts := tokenize(query, v.stem)
	ps := v.phrases(ts)
	negate(ts, ps)
	b := readPhrases(query, ts, ps)
	for _, p := range ps {
		if !p.negated && (p.names() || p.role == roleTrade || ts.is(p.from, number)) && len(p.themes)+len(p.kinds) == 0 {
			b.add(Term{Key: p.key(ts), Weight: unknownWeight, Kind: Unknown})
		}
	}
	return b
}

// IsSubject reports whether a key is a theme that says what a product is about.
func (v *Vocabulary) IsSubject(key string) bool {
	return key[0] == '#' && !v.themes[key[1:]].soft
}

// Spoken finishes the words "it is" for a theme's key, as in "about cars" or "for nurses".
func (v *Vocabulary) Spoken(key string) string { return v.themes[key[1:]].spoken }

// IsSensitive reports whether a key is a theme that many buyers keep away from.
func (v *Vocabulary) IsSensitive(key string) bool {
	return key[0] == '#' && v.themes[key[1:]].sensitive()
}

// The keys of two terms that mean more than their words.
const (
	// Broad is the theme of run-of-network inventory.
	Broad = "#run of network"
	// FrequencyCap is the phrase by which a product says that it caps frequency.
	FrequencyCap = "frequenccap"
)
