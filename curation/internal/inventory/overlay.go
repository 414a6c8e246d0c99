package inventory

import (
	"bytes"
	"maps"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/frozen"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// mostInRow is the most accounts whose prices are written in their product's row: some 4 KB. Those of a
// crowded product go in each account's row. Either way a sale reads two rows, and neither many
// accounts on one product nor one account on many products makes those long. Readers take a row as it is.
const mostInRow = 32

// Overlay is what an account has besides its prices on single products.
type Overlay struct {
	// Discount is a percentage off every public price.
	Discount adcp.Decimal `json:"discount,omitzero"`
	Marks    Marks        `json:"marks"`
}

// terms is an account's row.
type terms struct {
	Overlay
	// Prices has the account's pricing options on each crowded product, by the product's id.
	Prices map[string]jsontext.Value `json:"prices,omitempty"`
}

// Overlay returns an account's.
func (s *Snapshot) Overlay(account string) Overlay { return s.terms.Get(account).Overlay }

func crowded(p *product.Product) bool { return p != nil && p.Book.Len() > mostInRow }

// asInRow returns a product, which may be nil, as its row is written.
func asInRow(p *product.Product) *product.Product {
	if crowded(p) {
		return p.WithBook(product.PriceBook{})
	}
	return p
}

// readTerms takes in an account's row, and notes the products whose books that changes.
func (s *Snapshot) readTerms(account, document string, repriced map[string]bool) error {
	next, err := decode[terms](document, nil)
	if err != nil {
		return err
	}
	old := s.terms.Get(account)
	next.Marks = next.Marks.Over(old.Marks)
	s.terms = s.terms.With(account, next)
	for id := range old.Prices {
		if next.Prices[id] == nil {
			s.books, repriced[id] = frozen.Unnest(s.books, id, account), true
		}
	}
	for id, options := range next.Prices {
		if !bytes.Equal(options, old.Prices[id]) {
			s.books, repriced[id] = frozen.Nest(s.books, id, account, product.LoadPrices(string(options))), true
		}
	}
	return nil
}

// readMarks takes in an account's marks. They only rise, so the later of two rows' stand.
func (s *Snapshot) readMarks(account, document string) error {
	marks, err := decode[Marks](document, nil)
	next := s.terms.Get(account)
	next.Marks = marks.Over(next.Marks)
	s.terms = s.terms.With(account, next)
	return err
}

// pending is an account's terms as a Writer will leave them.
type pending struct {
	terms
	// rewritten says that more than the marks has changed, and that Prices is the Writer's own copy.
	rewritten bool
}

func (w *Writer) pendingOf(account string) *pending {
	if w.pending[account] == nil {
		w.pending[account] = &pending{terms: w.terms.Get(account)}
	}
	return w.pending[account]
}

// rewrite returns an account's terms for the caller to change.
func (w *Writer) rewrite(account string) *terms {
	p := w.pendingOf(account)
	if !p.rewritten {
		p.rewritten, p.Prices = true, map[string]jsontext.Value{}
		maps.Copy(p.Prices, w.terms.Get(account).Prices)
	}
	return &p.terms
}

func (w *Writer) overlay(account string) Overlay {
	if p := w.pending[account]; p != nil {
		return p.Overlay
	}
	return w.Overlay(account)
}

// fileBook gives the accounts' rows what an edit leaves them of its product's prices.
func (w *Writer) fileBook(e Edit) {
	var book product.PriceBook
	if crowded(e.After) {
		book = e.After.Book
	}
	for _, account := range product.Repriced(w.books.Get(e.ID), book) {
		if prices, own := book.Lookup(account); own {
			w.rewrite(account).Prices[e.ID] = product.EncodePrices(prices)
		} else {
			delete(w.rewrite(account).Prices, e.ID)
		}
	}
}

func (w *Writer) putHeads() {
	w.tx.Put(table, feedRow, store.Encode(w.feed))
	for account, p := range w.pending {
		if p.rewritten {
			w.tx.Put(table, overlayRow+account, store.Encode(p.terms))
		} else {
			w.tx.Put(table, marksRow+account, store.Encode(p.Marks))
		}
	}
}
