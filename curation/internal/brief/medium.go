package brief

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/split"
)

// addMedium reads neighbours together: "podcast pre-roll" and "social video" are each one medium.
func (b *Brief) addMedium(p lexicon.Phrase, label string, follows bool) {
	if p.Format {
		b.add(Term{Key: p.Term, Weight: formatWeight, Label: label, Kind: Quality, Format: true, Named: true})
	}
	if last := len(b.Media) - 1; follows && last >= 0 {
		before, shared := b.Media[last].Channels, b.Media[last].Channels&p.Medium.Channels
		switch {
		case shared != 0 && shared == before:
			return
		case shared != 0:
			b.Media = b.Media[:last]
		case p.Format || p.Medium.Label == "video" || p.Medium.Label == "display":
			b.add(Term{Key: p.Term, Weight: qualityWeight, Label: label, Kind: Quality})
			return
		}
	}
	if !slices.ContainsFunc(b.Media, func(m channel.Medium) bool { return m.Channels == p.Medium.Channels }) {
		b.Media = append(b.Media, p.Medium)
	}
}

// settleMedia lets the more exact words win: "video but no CTV", and "video, CTV and display", both mean online video.
func (b *Brief) settleMedia() {
	var exact channel.Set
	for _, m := range b.Media {
		if m.Channels.Count() == 1 {
			exact |= m.Channels
		}
	}
	for i := range b.Media {
		m := &b.Media[i]
		if rest := m.Channels &^ exact; rest != 0 {
			m.Channels = rest
		} else if m.Channels.Count() > 1 {
			m.Channels = 0
		}
		m.Channels &^= b.Not.Channels
		m.Near &^= b.Not.Channels
	}
	b.Media = slices.DeleteFunc(b.Media, func(m channel.Medium) bool { return m.Channels == 0 })
}

// adopt makes a division the brief's split. A whole one also settles its channels.
func (b *Brief) adopt(d split.Division) {
	if d.Total != nil {
		b.Budget = *d.Total
	}
	b.Split = d.Portions
	if !d.Whole() {
		return
	}
	b.Media, b.OpenMedia = nil, false
	for _, portion := range b.Split {
		b.Media = append(b.Media, portion.Medium)
		b.Not.Channels &^= portion.Channels
	}
}
