// Package split reads how a brief divides its budget among channels: "70/30", "twice as much on video", "$20k for podcasts
// and the rest on display". Each figure is a claim, each sentence an allotment of its claims to channels, and the sentences
// together a division. It knows nothing of products, or of whether a channel can take its share.
package split

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// Portion is the part of a budget that a brief gives to a medium.
type Portion struct {
	channel.Medium
	// Percent is in hundredths: money.Whole is all of it.
	Percent int64
}

// Campaign is what the rest of a brief has said, against which its shares are read.
type Campaign struct {
	Media    []channel.Medium
	Excluded channel.Set
	Budget   money.Budget
	// Sum is the one that Budget was read from, or nil.
	Sum *money.Sum
}

// Read returns the shares that a brief gives its channels, or else quotes a sentence that seemed to give some.
func Read(parts []outline.Part, b Campaign) (d Division, unread string) {
	const most = 24
	var said []allotment
	var earlier []lexicon.Phrase
	doubtful, allotted := "", false
	for i := range parts {
		p := &parts[i]
		if p.Section.Only(outline.Incidental|outline.InExclusions|outline.InOffer) || len(said) == most {
			continue
		}
		media := p.Media()
		lent := earlier
		// Channels that have had their shares lend themselves only to a curt correction, such as "make that 70/30".
		if allotted && len(p.Tokens) > outline.LongestFragment {
			lent = nil
		}
		s := allotmentOf(p, media, lent, b.Sum)
		if len(s.claims) > 0 {
			said = append(said, s)
		}
		if p.Shares && len(media) > 1 && slices.ContainsFunc(claimsOf(p), func(c claim) bool { return c.measure == inPercent }) {
			doubtful = p.Text()
		}
		if len(media) > 1 {
			earlier, allotted = media, len(s.claims) > 1
		}
	}
	// The last sentences that make a whole stand, since a writer who gives two splits has corrected the first.
	for from := len(said) - 1; from >= 0; from-- {
		if d := b.division(said[from:]); d.Whole() && (from == 0 || !d.inferred && !said[from].ofRest) {
			return d.settled(b), ""
		}
	}
	d = b.division(said)
	switch {
	case len(d.Portions) > 0 && d.left >= 0 && !d.numbered:
		return d.settled(b), ""
	case len(d.Portions) > 1:
		return Division{}, said[len(said)-1].quote
	}
	return Division{}, doubtful
}

// MayShare reports whether a part has a percentage, a ratio or several figures, and is where a split could stand.
func MayShare(p *outline.Part) bool {
	if p.Section.Only(outline.NotBuying) {
		return false
	}
	if p.Signals.Has(signal.Ratio | signal.Evenly) {
		return true
	}
	claims := claimsOf(p)
	return len(claims) > 1 && !p.Signals.Has(signal.Self) || len(claims) == 1 && claims[0].measure != inNumbers && claims[0].measure != inMoney
}
