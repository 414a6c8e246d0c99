package curate

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/rank"
)

const (
	// maxPicks is as many products as a planner reads, and enoughPicks as few
	// as are worth sending before weaker matches are let in.
	maxPicks    = 10
	enoughPicks = 3
	// A match must reach this share of the best for its topic; while there are
	// not enough picks, the lower share.
	strongShare = 0.42
	weakShare   = 0.13
	// telling is the text score of a format, or of a rare word in a description.
	telling = 0.2
	// loose is more than a product scores when it only has a neighbouring theme.
	loose = 0.25
)

// choice is a pick, with how it was found.
type choice struct {
	Pick
	match rank.Match
	// standIn marks a product offered for a channel that has nothing on the topic.
	standIn bool
}

// chooser builds one short list from the index's candidates.
type chooser struct {
	*Market
	*want
	limit   int
	accept  func(position int) bool
	matches []rank.Match
	chosen  []choice
	// used holds the candidates that were chosen or turned down.
	used     []bool
	obstacle string
	notes    []string

	topics   uint8
	channels brief.Channels
	repeats  [brief.ChannelCount + 1]int
}

// choose returns up to limit products for a brief, best first, and notes on what it could not find.
func (m *Market) choose(w *want, limit int, accept func(position int) bool) ([]choice, []string) {
	c := m.chooser(w, limit, accept)
	if c.obstacle != "" && len(c.chosen) < min(limit, enoughPicks) {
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

func (m *Market) chooser(w *want, limit int, accept func(int) bool) *chooser {
	c := &chooser{Market: m, want: w, limit: limit, accept: accept, matches: m.Index.Candidates(w.Query, m.Allowed, accept)}
	c.used, c.chosen = make([]bool, len(c.matches)), make([]choice, 0, limit)
	if w.Thrifty {
		c.favourCheap()
	}
	media := c.mediaOnSale()
	var asked brief.Channels
	for _, medium := range media {
		asked |= medium.Channels
	}
	if len(w.Media) > 0 && len(media) == 0 && (w.OnlyMedia || len(w.Topics) == 0) {
		return c
	}
	inChannel := func(m rank.Match) bool { return asked == 0 || m.Channels.Has(asked) }
	if len(w.Topics) == 0 {
		c.fillUntargeted(media, inChannel)
		return c
	}
	c.fillOnTopic(media, limit, inChannel)
	if len(c.chosen) == 0 && asked != 0 && !w.OnlyMedia {
		if c.fillOnTopic(nil, min(limit, enoughPicks), func(rank.Match) bool { return true }); len(c.chosen) > 0 {
			c.notes = append(c.notes, "the products on "+quoted(w.Topics...)+" are in other channels")
		}
	}
	c.noteMissingTopics()
	c.addStandIns(media)
	return c
}

// mediaOnSale returns the media asked for, with the nearest channels in place of any that has no products.
func (c *chooser) mediaOnSale() (media []brief.Medium) {
	var sold brief.Channels
	for _, m := range c.matches {
		sold |= m.Channels
	}
	for _, medium := range c.Media {
		switch near := medium.Near & sold; {
		case medium.Channels.Has(sold):
			media = append(media, medium)
		case near != 0 && !c.OnlyMedia:
			media = append(media, brief.Medium{Label: near.String(), Channels: near})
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
	costs, least := make([]int64, len(c.matches)), plan.Unlimited
	for i, m := range c.matches {
		if costs[i] = cheapest(c.Product(m.Position), currency); costs[i] > 0 {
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

func (c *chooser) fillOnTopic(media []brief.Medium, limit int, eligible func(rank.Match) bool) {
	// A product that meets several topics sets no higher a bar than one that meets a single topic well.
	const fullText = 1.1
	var best [brief.MaxTopics + 1]float32
	for _, m := range c.matches {
		for topics := m.Topics; topics != 0 && eligible(m); topics &= topics - 1 {
			t := bits.TrailingZeros8(topics)
			best[t] = max(best[t], min(m.Text, fullText))
		}
	}
	top := slices.Max(best[:])
	if top > 0 && top < loose {
		limit, c.notes = min(limit, enoughPicks+len(media)/2), append(c.notes, "no product is squarely about "+quoted(c.Topics...)+"; these are the closest")
	}
	best[brief.MaxTopics] = 2 * top // for matches on other words alone
	reaches := func(share float32) func(rank.Match) bool {
		return func(m rank.Match) bool {
			bar := max(best[bits.TrailingZeros8(m.Topics)], top*0.7)
			return top > 0 && eligible(m) && m.Text >= share*bar && (m.Topics != 0 || share == strongShare)
		}
	}
	c.fill(media, limit-len(media)/2, 0.95, reaches(strongShare))
	c.fill(media, min(limit, enoughPicks), 0.95, reaches(weakShare))
}

// fillUntargeted serves a brief with no topic: general inventory first, in varied channels.
func (c *chooser) fillUntargeted(media []brief.Medium, eligible func(rank.Match) bool) {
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
		c.fill(nil, limit, decay, func(m rank.Match) bool { return m.Text >= telling })
		return
	}
	c.fill(media, limit, decay, eligible)
}

// fill adds the best eligible matches. One that brings a new topic or medium
// gains, and each product already chosen in its channel makes it worth decay as much.
func (c *chooser) fill(media []brief.Medium, limit int, decay float32, eligible func(rank.Match) bool) {
	const newTopic, newMedium = 1.2, 1.6
	pool := make([]int, 0, len(c.matches))
	for i, m := range c.matches {
		if !c.used[i] && len(c.chosen) < limit && eligible(m) {
			pool = append(pool, i)
		}
	}
	for len(c.chosen) < limit {
		var lacking brief.Channels
		for _, medium := range media {
			if !c.channels.Has(medium.Channels) {
				lacking |= medium.Channels
			}
		}
		var worth [brief.ChannelCount + 1]float32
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
				value *= newMedium * float32(len(c.chosen))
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

func (c *chooser) take(i int) {
	m := c.matches[i]
	c.used[i] = true
	p := c.Product(m.Position)
	if obstacle := c.want.obstacle(c.Market, p); obstacle != "" {
		c.obstacle = cmp.Or(c.obstacle, obstacle)
		return
	}
	c.chosen = append(c.chosen, choice{Pick: Pick{Position: m.Position, Product: p}, match: m})
	c.topics, c.channels = c.topics|m.Topics, c.channels|m.Channels
	c.repeats[m.Channels.First()]++
}

func (c *chooser) noteMissingTopics() {
	var missing []string
	for i, topic := range c.Topics {
		if c.topics&(1<<i) == 0 {
			missing = append(missing, topic)
		}
	}
	if len(missing) > 0 {
		c.notes = append(c.notes, "no product for this request is about "+quoted(missing...))
	}
}

// addStandIns gives each medium that is still missing its best product: one near
// the topic, else a general one, else any. The last is only done beside real matches.
func (c *chooser) addStandIns(media []brief.Medium) {
	matched := len(c.chosen) > 0
	for _, medium := range media {
		before := len(c.chosen)
		for _, eligible := range [...]func(rank.Match) bool{
			func(m rank.Match) bool { return m.Topics != 0 },
			func(m rank.Match) bool { return m.General || m.Text >= telling },
			func(rank.Match) bool { return matched },
		} {
			if !c.channels.Has(medium.Channels) {
				c.fill(nil, len(c.chosen)+1, 1, func(m rank.Match) bool { return m.Channels.Has(medium.Channels) && eligible(m) })
			}
		}
		if len(c.chosen) > before && c.chosen[before].match.Topics == 0 {
			c.chosen[before].standIn = true
			if found := c.chosen[before]; (found.match.General || found.match.Text >= telling) && !c.chosen[0].match.Channels.Has(c.Channels()) {
				// It runs where the brief asked, and has its format or suits any advertiser.
				c.chosen = slices.Insert(c.chosen[:before], 0, found)
			}
			if matched {
				c.notes = append(c.notes, "no "+medium.Label+" product is about "+quoted(c.Topics...)+", so a broader one stands in")
			}
		}
	}
}
