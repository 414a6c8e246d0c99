package discovery

import (
	"crypto/rand"
	"strconv"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/store"
)

// pagesKey is followed by a random id, and holds a curated list that is longer than a page.
const pagesKey store.Key = "pages"

// pagesLifetime is how long the rest of a curated list waits to be fetched.
const pagesLifetime = time.Hour

// firstPage answers with a curated list, and keeps what does not fit on the page.
func (s *Search) firstPage(tx *store.Tx, list listings, note string) (work.Answer, error) {
	id := ""
	if len(list) > s.Request.Pagination.Size() {
		id = rand.Text()
		tx.Set(pagesKey.Of(id), store.Encode(list), pagesLifetime)
	}
	summary := s.summary(len(list), note) + " " + s.reply.Ext.Avails.Reading.Sentence()
	return s.pageOf(list, id, 0, strings.TrimSpace(summary))
}

func (s *Search) summary(products int, note string) string {
	if products == 0 && note != "" {
		return strings.TrimSpace(note)
	}
	found := "Found " + plan.Counted(products, "product")
	if n := len(s.reply.Proposals); n > 0 {
		found += " and " + plan.Counted(n, "proposal")
	}
	return strings.TrimSpace(found + ". " + note)
}

func (s *Search) nextPage(tx *store.Tx) (work.Answer, error) {
	place, err := s.curatedCursors().Open(s.Request.Pagination.Cursor)
	if err != nil {
		return work.Answer{}, err
	}
	id, number, _ := strings.Cut(place, " ")
	from, _ := strconv.Atoi(number)
	list, err := store.Decode[listings](tx.Get(pagesKey.Of(id)))
	if err != nil {
		return work.Answer{}, err
	}
	if list == nil {
		return work.Answer{}, adcp.Invalid("pagination.cursor", "pagination.cursor has expired; send the request again without one")
	}
	return s.pageOf(*list, id, from, "The next products.")
}

func (s *Search) curatedCursors() cursor.List {
	return s.cursors(s.Buyer.Principal + "\n" + s.Request.Brief + "\n" + store.Encode(s.Request.Refine))
}

func (s *Search) pageOf(list listings, id string, from int, note string) (work.Answer, error) {
	to := min(from+s.Request.Pagination.Size(), len(list))
	page := &adcp.Page{HasMore: to < len(list), TotalCount: len(list)}
	if page.HasMore {
		page.Cursor = s.curatedCursors().Seal(id + " " + strconv.Itoa(to))
	}
	s.reply.Pagination = page
	var offers []offer
	for _, pick := range s.picks(list[from:to]) {
		offers = append(offers, offer{pick.Product, pick.Reason, list.of(pick.Product.ID).Forecast})
	}
	body, err := s.appendReply(nil, offers)
	return work.Answer{Body: body, Note: note, Account: s.Buyer.Account}, err
}
