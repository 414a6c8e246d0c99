package brief

import (
	"iter"
	"math/bits"
	"strings"
)

// Channels is a set of AdCP's media channels.
type Channels uint32

// ChannelCount is how many channels AdCP has.
const ChannelCount = len(channelNames)

var channelNames = [...]struct{ id, label string }{
	{"display", "display"}, {"olv", "online video"}, {"ctv", "CTV"}, {"social", "social"}, {"search", "search"},
	{"linear_tv", "linear TV"}, {"radio", "radio"}, {"streaming_audio", "streaming audio"}, {"podcast", "podcast"},
	{"dooh", "digital out-of-home"}, {"ooh", "out-of-home"}, {"print", "print"}, {"cinema", "cinema"},
	{"email", "email"}, {"gaming", "in-game"}, {"retail_media", "retail media"}, {"influencer", "influencer"},
	{"affiliate", "affiliate"}, {"product_placement", "product placement"}, {"sponsored_intelligence", "AI assistant"},
}

// ChannelsOf returns the set of the channels with these AdCP ids.
func ChannelsOf(ids ...string) (c Channels) {
	for _, id := range ids {
		for bit, name := range channelNames {
			if name.id == id {
				c |= 1 << bit
				break
			}
		}
	}
	return c
}

// Has reports whether the two sets share a channel.
func (c Channels) Has(other Channels) bool { return c&other != 0 }

// First returns the number of the set's first channel, or ChannelCount when it is empty.
func (c Channels) First() int { return min(bits.TrailingZeros32(uint32(c)), ChannelCount) }

// Each yields the channels one at a time.
func (c Channels) Each() iter.Seq[Channels] {
	return func(yield func(Channels) bool) {
		for rest := c; rest != 0 && yield(rest&-rest); rest &= rest - 1 {
		}
	}
}

// String names the channels for a reader.
func (c Channels) String() string {
	labels := make([]string, 0, 4)
	for one := range c.Each() {
		labels = append(labels, channelNames[one.First()].label)
	}
	return List(labels)
}

// List joins words as prose does: "a, b and c".
func List(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

// Medium is a channel as a buyer names it: "video" is online video or CTV.
type Medium struct {
	Label    string
	Channels Channels
	// Near would do when none of Channels is on sale.
	Near Channels
}

// Count returns how many channels the set has.
func (c Channels) Count() int { return bits.OnesCount32(uint32(c)) }

// IDs returns AdCP's ids for the channels.
func (c Channels) IDs() (ids []string) {
	for one := range c.Each() {
		ids = append(ids, channelNames[one.First()].id)
	}
	return ids
}
