package sale

import (
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/internal/adcp"
)

// weigh returns the change to the ledger that gives the deals their inventory, or else the first for which there is no room.
func (s *Sale) weigh(deals []*Deal, expires time.Time) (*ledger.Change, *lack, error) {
	change, err := s.Ledger.Begin(s.tx, s.stored)
	if err != nil {
		return nil, nil, err
	}
	for _, d := range deals {
		for _, holder := range d.Frees {
			if err := change.Release(holder); err != nil {
				return nil, nil, err
			}
		}
		lacking, err := d.put(change, ledger.Holding{Holder: d.Holder, Buyer: s.work.Principal, Expires: expires})
		if lacking != nil || err != nil {
			return nil, lacking, err
		}
	}
	return change, nil, nil
}

// put adds the deal's claims to a change, as a holding, and returns what there is no room for.
func (d *Deal) put(change *ledger.Change, h ledger.Holding) (*lack, error) {
	h.Claims = d.claims()
	if err := change.Put(h); err != nil {
		return nil, err
	}
	short, err := change.Check()
	if len(short) == 0 {
		return nil, err
	}
	return &lack{d, short}, nil
}

// reserve sets aside what the deals lack. What an order or its proposal has already stays as it is.
func (s *Sale) reserve(deals []*Deal, until time.Time) error {
	change, err := s.Ledger.Begin(s.tx, s.stored)
	if err != nil {
		return err
	}
	for _, d := range deals {
		h := ledger.Holding{Holder: d.Holder, Buyer: s.work.Principal, Expires: until}
		if d.Reservation != "" {
			h.Holder, h.Beside = d.Reservation, d.Holder
		}
		if d.Held != nil {
			h.Beside = d.Held.ID
		}
		// A deal that moves from one product to another that shares its inventory may not fit beside its old self.
		if lacking, err := d.put(change, h); err != nil {
			return err
		} else if lacking != nil {
			return lacking.refusal()
		}
	}
	return change.Commit()
}

// claims returns what the deal needs of each product whose items have changed.
func (d *Deal) claims() map[string][]ledger.Claim {
	claims := map[string][]ledger.Claim{}
	for _, it := range d.Items {
		if it.resized() {
			claims[it.Line.ProductID] = nil
		}
	}
	for _, it := range d.Items {
		if others, changed := claims[it.Line.ProductID]; changed && it.holds() {
			claims[it.Line.ProductID] = append(others, it.Claim)
		}
	}
	return claims
}

// lack is what there is no room for of a deal.
type lack struct {
	deal  *Deal
	short []ledger.Shortage
}

// refusal names every shortage at once.
func (l *lack) refusal() error {
	reasons, field := make([]string, len(l.short)), ""
	for i, shortage := range l.short {
		reasons[i] = shortage.String()
	}
	if at := slices.IndexFunc(l.deal.Items, func(it *Item) bool { return it.isShort(l.short) }); at >= 0 {
		field = l.deal.Items[at].At("")
	}
	return adcp.Errorf(adcp.ProductUnavailable, "%s. %s", strings.Join(reasons, "; "), l.deal.Advice).At(field)
}

func (it *Item) isShort(short []ledger.Shortage) bool {
	return slices.ContainsFunc(short, func(shortage ledger.Shortage) bool { return shortage.ProductID == it.Line.ProductID })
}
