package curate

import (
	"cmp"
	"math"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/curation/internal/rank"
)

const (
	// MaxPicks is as many products as a planner reads, and EnoughPicks as few
	// as are worth sending before weaker matches are let in.
	MaxPicks    = 10
	EnoughPicks = 3
	// Telling is the text score of a format, or of a rare word in a description.
	Telling = 0.1
)

const (
	// A match is listed if it reaches this share of the best, and this score.
	listedShare = 0.22
	leastListed = 0.14
	// Gambling, crime and their like are offered only as one of the best fits, whether or not the brief rules them out.
	sensitiveShare = 0.5
	// suitable is the score under which the best match is no ground for a plan.
	suitable = 0.36
	// What is left of a score outside the channels that a brief prefers.
	otherChannelFit = 0.8
	// generalGain is what broad inventory gains in a channel that was asked for.
	generalGain = 0.2
	// In a list, a product is worth sameChannel as much for each before it in its channel,
	// and more if it is the first for one of the brief's topics or media.
	sameChannel = 0.98
	newTopic    = 1.05
	newMedium   = 1.2
)

// Choice is a pick, with how it was found.
type Choice struct {
	Pick
	Match rank.Match
	// standIn marks a product offered for a channel that has nothing on the topic.
	standIn bool
}

// chooser builds one short list from the index's candidates.
type chooser struct {
	*Market
	*Want
	limit   int
	accept  func(position int) bool
	matches []rank.Match
	chosen  []Choice
	// used holds the candidates that were chosen or turned down.
	used     []bool
	obstacle string
	notes    []string

	topics   uint8
	channels channel.Set
	repeats  [channel.Count + 1]int
}

// Choose returns up to limit products for a brief, best first, and notes on what it could not find.
func (m *Market) Choose(w *Want, limit int, accept func(position int) bool) ([]Choice, []string) {
	c := m.chooser(w, limit, accept)
	if c.obstacle != "" && len(c.chosen) < min(limit, EnoughPicks) {
		// The index keeps few candidates, and obstacles may have used them up. Asking
		// about each product as it is ranked is thorough, but too slow to do every time.
		obstacle := c.obstacle
		c = m.chooser(w, limit, func(position int) bool {
			return (accept == nil || accept(position)) && w.obstacle(m, m.Product(position)) == ""
		})
		if len(c.chosen) == 0 {
			return nil, []string{"the closest product was left out because " + obstacle}
		}
	}
	for i := range c.chosen {
		c.chosen[i].Reason = m.reason(w, &c.chosen[i])
	}
	return c.chosen, c.notes
}

func (m *Market) chooser(w *Want, limit int, accept func(int) bool) *chooser {
	c := &chooser{Market: m, Want: w, limit: limit, accept: accept, matches: m.Index.Candidates(w.Query, m.Allowed, accept)}
	c.used = make([]bool, len(c.matches))
	c.chosen = make([]Choice, 0, limit)
	if w.Thrifty {
		c.favourCheap()
	}
	media := c.mediaOnSale()
	var asked channel.Set
	for _, medium := range media {
		asked |= medium.Channels
	}
	if len(w.Media) > 0 && len(media) == 0 && (w.OnlyMedia || len(w.Topics) == 0) {
		return c
	}
	inChannel := func(m rank.Match) bool { return asked == 0 || m.Channels.Has(asked) || w.asksFor(c.Market, m.Position) }
	if len(w.Topics) == 0 {
		c.fillUntargeted(media, inChannel)
		return c
	}
	c.weighChannels(asked)
	c.fillOnTopic(media, limit-len(media)/2, func(m rank.Match) bool { return w.OpenMedia || inChannel(m) })
	c.addStandIns(media)
	c.addRoom()
	if matched := c.countOnTopic(); matched < EnoughPicks && asked != 0 && !w.OnlyMedia && !w.OpenMedia {
		before := len(c.chosen)
		c.fillOnTopic(nil, min(limit, before+EnoughPicks-matched), func(m rank.Match) bool { return m.Text >= suitable })
		if len(c.chosen) > before && matched == 0 {
			c.notes = append(c.notes, "the products on "+prose.Quoted(w.Topics[0])+" are in other channels")
		}
	}
	return c
}

// weighChannels favours the channels that were asked for, and in them the inventory that suits any advertiser.
func (c *chooser) weighChannels(asked channel.Set) {
	for i := range c.matches {
		switch m := &c.matches[i]; {
		case asked == 0:
		case !m.Channels.Has(asked) && !c.asksFor(c.Market, m.Position):
			m.Fit *= otherChannelFit
		case m.General:
			m.Fit *= (max(m.Text, generalGain) + rank.BaseText) / (m.Text + rank.BaseText)
		}
	}
}

func (c *chooser) countOnTopic() (n int) {
	for _, chosen := range c.chosen {
		if chosen.Match.Text >= suitable {
			n++
		}
	}
	return n
}

// mediaOnSale returns the media asked for, with the nearest channels in place of any that has no products.
func (c *chooser) mediaOnSale() (media []channel.Medium) {
	var sold channel.Set
	for _, m := range c.matches {
		sold |= m.Channels
	}
	for _, medium := range c.Media {
		switch near := medium.Near & sold; {
		case medium.Channels.Has(sold):
			media = append(media, medium)
		case near != 0 && !c.OnlyMedia:
			media = append(media, channel.Medium{Label: near.String(), Channels: near})
			c.notes = append(c.notes, "no "+medium.Label+" is on sale for this request; the nearest is "+near.String())
		default:
			c.notes = append(c.notes, "no "+medium.Label+" is on sale for this request")
		}
	}
	return media
}

// favourCheap scales each match by how its price compares with the lowest.
func (c *chooser) favourCheap() {
	currency := plan.CurrencyOf(cmp.Or(c.Query.Currency, c.Currency))
	costs := make([]int64, len(c.matches))
	least := plan.Unlimited
	for i, m := range c.matches {
		costs[i] = Cheapest(c.Product(m.Position), currency)
		if costs[i] > 0 {
			least = min(least, costs[i])
		}
	}
	for i, cost := range costs {
		share := 0.1
		if cost > 0 {
			share = float64(least) / float64(cost)
		}
		c.matches[i].Fit *= float32(math.Pow(share, 0.3))
	}
}

func (c *chooser) fillOnTopic(media []channel.Medium, limit int, eligible func(rank.Match) bool) {
	// A product that meets several topics sets no higher a bar than one that meets a single topic well.
	var top float32
	for _, m := range c.matches {
		if eligible(m) {
			top = max(top, min(m.Text, 1))
		}
	}
	bar := max(listedShare*top, leastListed)
	c.fill(media, limit, sameChannel, func(m rank.Match) bool {
		return eligible(m) && m.Text >= bar && (!m.Sensitive || m.Text >= sensitiveShare*top)
	})
}

// fillUntargeted serves a brief with no topic: general inventory first, in varied channels.
func (c *chooser) fillUntargeted(media []channel.Medium, eligible func(rank.Match) bool) {
	limit, decay := min(c.limit, max(8, len(media))), float32(0.6)
	if len(media) > 0 || c.Objective != "" || c.Thrifty || len(c.Models)+len(c.Places) > 0 {
		decay = 0.93
	}
	for i := range c.matches {
		if m := &c.matches[i]; m.General {
			m.Fit *= 1.12
		}
	}
	if len(media) == 0 && !c.Directed() {
		c.fill(nil, limit, decay, func(m rank.Match) bool { return m.Text >= Telling })
		return
	}
	c.fill(media, limit, decay, eligible)
}

// fill adds the best eligible matches. One that brings a new topic or medium
// gains, and each product already chosen in its channel makes it worth decay as much.
func (c *chooser) fill(media []channel.Medium, limit int, decay float32, eligible func(rank.Match) bool) {
	pool := make([]int, 0, len(c.matches))
	for i, m := range c.matches {
		if !c.used[i] && len(c.chosen) < limit && eligible(m) {
			pool = append(pool, i)
		}
	}
	for len(c.chosen) < limit {
		var lacking channel.Set
		for _, medium := range media {
			if !c.channels.Has(medium.Channels) {
				lacking |= medium.Channels
			}
		}
		var worth [channel.Count + 1]float32
		for channel, n := range c.repeats {
			for worth[channel] = 1; n > 0; n-- {
				worth[channel] *= decay
			}
		}
		best, bestValue := -1, float32(0)
		for _, i := range pool {
			m := &c.matches[i]
			value := m.Score() * worth[m.Channels.First()]
			if len(c.chosen) > 0 && m.Topics&^c.topics != 0 {
				value *= newTopic
			}
			if len(c.chosen) > 0 && m.Channels.Has(lacking) {
				value *= c.mediumGain()
			}
			if !c.used[i] && value > bestValue {
				best, bestValue = i, value
			}
		}
		if best < 0 {
			return
		}
		c.take(best)
	}
}

// mediumGain is what a product is worth for being the first in its medium. It grows as the list does.
func (c *chooser) mediumGain() float32 {
	if len(c.Topics) == 0 {
		return 1.6 * float32(len(c.chosen))
	}
	return 1 + (newMedium-1)*float32(len(c.chosen))
}

func (c *chooser) take(i int) {
	m := c.matches[i]
	c.used[i] = true
	p := c.Product(m.Position)
	if obstacle := c.Want.obstacle(c.Market, p); obstacle != "" {
		c.obstacle = cmp.Or(c.obstacle, obstacle)
		return
	}
	c.chosen = append(c.chosen, Choice{Pick: Pick{Position: m.Position, Product: p}, Match: m})
	c.topics, c.channels = c.topics|m.Topics, c.channels|m.Channels
	c.repeats[m.Channels.First()]++
}

// addStandIns gives each medium that is still missing its best product: a general one,
// or else one near the topic, or else any. The last is only done beside real matches.
func (c *chooser) addStandIns(media []channel.Medium) {
	matched := len(c.chosen) > 0
	for _, medium := range media {
		before := len(c.chosen)
		for _, eligible := range [...]func(rank.Match) bool{
			func(m rank.Match) bool { return m.General || m.Text >= Telling },
			func(m rank.Match) bool { return matched && !m.Sensitive },
		} {
			if !c.channels.Has(medium.Channels) {
				c.fill(nil, len(c.chosen)+1, 1, func(m rank.Match) bool { return m.Channels.Has(medium.Channels) && eligible(m) })
			}
		}
		if len(c.chosen) > before && c.chosen[before].Match.Text < suitable {
			c.chosen[before].standIn = true
			c.notes = append(c.notes, "no "+medium.Label+" product is about "+prose.Quoted(c.Topics[0])+", so a broader one stands in")
		}
	}
}

// addRoom adds products to each medium of a split until they can take its share.
func (c *chooser) addRoom() {
	const most = 4
	if len(c.Split) == 0 || c.Dates.Start == "" {
		return
	}
	currency := plan.CurrencyOf(c.Currency)
	budget, _ := c.Convert(c.Spend, cmp.Or(c.Query.Currency, c.Currency), c.Currency)
	for _, portion := range c.Split {
		inMedium := func(m rank.Match) bool { return m.Channels.Has(portion.Channels) && !m.Sensitive }
		for range most {
			var room int64
			for _, chosen := range c.chosen {
				if chosen.Match.Channels.Has(portion.Channels) {
					s, _ := c.Slot(c.Want, chosen.Pick, Frame{currency, c.Dates}, "")
					room = min(room+s.Most, plan.Unlimited)
				}
			}
			if room >= plan.Share(currency.Floor(budget), portion.Percent, money.Whole) {
				break
			}
			c.fill(nil, len(c.chosen)+1, 1, inMedium)
		}
	}
}
