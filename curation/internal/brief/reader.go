package brief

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

// How much of a phrase's weight passes to each of its words, and to the parent of its theme.
const (
	partShare   = 0.5
	parentShare = 0.8
)

// Read calls found with each term of the text and a weight up to 1. What the
// text denies, as in "no news content", is left out. It returns the channels that the text names.
func (r *Reader) Read(text string, found func(key string, weight float32)) (named Channels) {
	ts := tokenize(text, r.stem)
	ps := r.v.phrases(ts)
	negate(ts, ps)
	for _, p := range ps {
		if p.negated && (p.known || ts.text(p.from-1) == "non") {
			continue
		}
		if p.sense == fillerSense {
			if ages := ts.agesAt(p.from); ages != "" {
				found(ages, 1)
			} else if ts.is(p.from, number) {
				found(ts[p.from].text, 1)
			}
			continue
		}
		found(p.key(ts), 1)
		named |= p.medium.Channels
		for i := p.from; i < p.to && p.to > p.from+1 && p.role != roleFiller; i++ {
			if ts.is(i, word) && !grammar.stop[ts[i].text] {
				found(ts[i].stem, partShare)
			}
		}
		for _, l := range p.themes {
			found(l.theme.key, l.weight)
			for _, parent := range l.theme.parents {
				found(parent.key, l.weight*parentShare)
			}
		}
	}
	return named
}

// Keywords reads a catalog search, in which every word counts, the trade's too.
func (v *Vocabulary) Keywords(query string) *Brief {
	b := new(Brief)
	ts := tokenize(query, v.stem)
	ps := v.phrases(ts)
	negate(ts, ps)
	b.read(v, query, ts, ps)
	for _, p := range ps {
		if !p.negated && (p.names() || p.role == roleTrade || ts.is(p.from, number)) && len(p.themes) == 0 {
			b.add(Term{Key: p.key(ts), Weight: unknownWeight, Kind: Unknown})
		}
	}
	return b
}

// IsSubject reports whether a key is a theme that says what a product is about.
func (v *Vocabulary) IsSubject(key string) bool {
	return key[0] == '#' && !v.themes[key[1:]].soft
}

// The keys of two terms that mean more than their words.
const (
	// Broad is the theme of run-of-network inventory.
	Broad = "#run of network"
	// FrequencyCap is the phrase by which a product says that it caps frequency.
	FrequencyCap = "frequenccap"
)
