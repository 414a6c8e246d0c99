package lexicon

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
)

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
		stem = r.v.Stem(w)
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
	Channels channel.Set
	// Places are its cities and regions.
	Places []*Place
}

// Read calls found with each word of the text, and with each piece of evidence for a theme. One
// firm word weighs about 1. What the text denies, as in "no news content", is left out.
func (r *Reader) Read(text string, found func(key string, weight float32)) (named Named) {
	ts := token.Scan(text, r.stem)
	if g := r.v.glossaryFor(ts); g != nil {
		ts = r.v.translate(g, ts)
	}
	ts.MarkSignals()
	ps := r.v.Phrases(ts)
	r.v.NameGenerations(ts, ps)
	Negate(ts, ps)
	for _, p := range ps {
		if ages := AgesAt(ts, p.From); ages != "" {
			found(ages, 1)
		}
		if p.Negated && (p.Known || ts.Text(p.From-1) == "non") {
			continue
		}
		if p.Sense == fillerSense {
			if ts.Is(p.From, token.Number) {
				found(ts[p.From].Text, 1)
			}
			continue
		}
		found(p.Key(ts), 1)
		named.Channels |= p.Medium.Channels
		if p.Role == RolePlace && p.Place.Local() && !slices.Contains(named.Places, p.Place) {
			named.Places = append(named.Places, p.Place)
		}
		for i := p.From; i < p.To && p.To > p.From+1 && p.Role != RoleFiller; i++ {
			if ts.Is(i, token.Word) && !grammar.Stop[ts[i].Text] {
				found(ts[i].Stem, partShare)
			}
		}
		p.Evidence(func(l Link, weight float32) {
			found(l.Theme.Key, weight)
			for _, parent := range l.Theme.Parents {
				found(parent.Key, weight*parentShare)
			}
		}, func(k *Kind, weight float32) {
			share := float32(advertiserShare)
			if k.Audience {
				share = audienceShare
			}
			if len(p.Themes) == 0 {
				found(k.Suits[0][0].Key, weight*share)
			}
		})
	}
	return named
}
