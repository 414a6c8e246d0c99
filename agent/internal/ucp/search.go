package ucp

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/store"
)

const defaultLimit = 10

func (c *catalog) search() *failure {
	limits := c.door.Limits
	c.Query = strings.TrimSpace(c.Query)
	switch {
	case c.Query == "" && !c.filtered():
		return invalid("a search needs a query, or filters")
	case max(len(c.Query), len(c.Context.Intent)) > limits.BriefBytes:
		return invalid("query and intent may have at most " + strconv.Itoa(limits.BriefBytes) + " bytes")
	}
	list := cursor.List{Secret: c.door.Curation.Secret(), Scope: store.Encode([]any{"ucp", c.buyer, c.Query, c.Filters, c.Context})}
	place, err := list.Open(c.Pagination.Cursor)
	if err != nil {
		return invalid(adcp.AsError(err).Message)
	}
	ids := c.showcase.Search(c.Query, c.Context.Intent)
	if c.filtered() {
		ids = slices.DeleteFunc(ids, func(id string) bool {
			p, _ := c.find(id)
			return len(c.passing(p, p.Variants)) == 0
		})
	}
	// A cursor has the next product and, should that have gone, its place.
	number, next, _ := strings.Cut(place, " ")
	from := slices.Index(ids, next)
	if from < 0 {
		from, _ = strconv.Atoi(number)
		from = min(from, len(ids))
	}
	to := min(from+min(int(cmp.Or(c.Pagination.Limit, defaultLimit)), limits.PageSize), len(ids))
	c.Products = []*product{}
	c.Page = &page{HasNext: to < len(ids), Total: len(ids)}
	if c.Page.HasNext {
		c.Page.Cursor = list.Seal(strconv.Itoa(to) + " " + ids[to])
	}
	for _, id := range ids[from:to] {
		p, _ := c.find(id)
		c.list(p, c.passing(p, p.Variants))
	}
	c.noteUnconverted()
	if len(ids) == 0 {
		c.Messages = nil
	}
	return nil
}

func (c *catalog) lookup() *failure {
	var ids []string
	seen := map[string]bool{}
	for _, id := range c.IDs {
		if !seen[id] {
			seen[id] = true
			ids = append(ids, id)
		}
	}
	if limit := c.door.Limits.PageSize; len(ids) > limit {
		content := "a lookup takes at most " + strconv.Itoa(limit) + " ids"
		return &failure{Code: "request_too_large", Content: content, status: http.StatusBadRequest}
	}
	var found []*product
	for _, id := range ids {
		p, named := c.find(id)
		if p == nil {
			c.say(message{Type: "info", Code: "not_found", Content: id})
			continue
		}
		at := slices.IndexFunc(found, func(other *product) bool { return other.ID == p.ID })
		if at < 0 {
			at = len(found)
			found = append(found, p)
		}
		for _, v := range c.passing(found[at], found[at].Variants) {
			if named == nil {
				v.Inputs = append(v.Inputs, input{id, "featured"})
				break
			}
			if v.ID == named.ID {
				v.Inputs = append(v.Inputs, input{id, "exact"})
			}
		}
	}
	c.Products = []*product{}
	for _, p := range found {
		if shown := slices.DeleteFunc(slices.Clone(p.Variants), func(v *variant) bool { return v.Inputs == nil }); len(shown) > 0 {
			c.list(p, shown)
		}
	}
	c.noteUnconverted()
	return nil
}
