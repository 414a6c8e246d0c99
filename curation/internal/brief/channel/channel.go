// Package channel is AdCP's media channels, as sets and by the names that a reader knows. It does not know the words that
// buyers use for them, which are the lexicon's.
package channel

import (
	"iter"
	"math/bits"

	"github.com/avails/avails/curation/internal/prose"
)

// Set is a set of AdCP's media channels.
type Set uint32

// Count is how many channels AdCP has.
const Count = len(names)

var names = [...]struct{ id, label string }{
	{"display", "display"}, {"olv", "online video"}, {"ctv", "CTV"}, {"social", "social"}, {"search", "search"},
	{"linear_tv", "linear TV"}, {"radio", "radio"}, {"streaming_audio", "streaming audio"}, {"podcast", "podcast"},
	{"dooh", "digital out-of-home"}, {"ooh", "out-of-home"}, {"print", "print"}, {"cinema", "cinema"},
	{"email", "email"}, {"gaming", "in-game"}, {"retail_media", "retail media"}, {"influencer", "influencer"},
	{"affiliate", "affiliate"}, {"product_placement", "product placement"}, {"sponsored_intelligence", "AI assistant"},
}

// Of returns the set of the channels with these AdCP ids.
func Of(ids ...string) (c Set) {
	for _, id := range ids {
		for bit, name := range names {
			if name.id == id {
				c |= 1 << bit
				break
			}
		}
	}
	return c
}

// Has reports whether the two sets share a channel.
func (c Set) Has(other Set) bool { return c&other != 0 }

// First returns the number of the set's first channel, or Count when it is empty.
func (c Set) First() int { return min(bits.TrailingZeros32(uint32(c)), Count) }

// Count returns how many channels the set has.
func (c Set) Count() int { return bits.OnesCount32(uint32(c)) }

// Each yields the channels one at a time.
func (c Set) Each() iter.Seq[Set] {
	return func(yield func(Set) bool) {
		for rest := c; rest != 0 && yield(rest&-rest); rest &= rest - 1 {
		}
	}
}

// IDs returns AdCP's ids for the channels.
func (c Set) IDs() (ids []string) {
	for one := range c.Each() {
		ids = append(ids, names[one.First()].id)
	}
	return ids
}

// String names the channels for a reader.
func (c Set) String() string {
	labels := make([]string, 0, 4)
	for one := range c.Each() {
		labels = append(labels, names[one.First()].label)
	}
	return prose.List(labels)
}

// Medium is a channel as a buyer names it: "video" is online video or CTV.
type Medium struct {
	Label    string
	Channels Set
	// Near would do when none of Channels is on sale.
	Near Set
}
