package upstream

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/go-json-experiment/json"
	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/modelcontextprotocol/go-sdk/mcp"
	"golang.org/x/sync/singleflight"

	"github.com/avails/avails/curation/internal/filter/property"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/outbound"
)

const (
	// listLifetime is for a list that does not say how long it is good for.
	listLifetime    = 5 * time.Minute
	listTimeout     = 4 * time.Second
	mostIdentifiers = 200_000
)

// PropertyLists fetches buyers' lists from their governance agents, over MCP.
type PropertyLists struct {
	client *outbound.Client
	now    func() time.Time
	// The key includes the token, so one buyer never gets a list by another's.
	cache   *lru.Cache[adcp.PropertyListRef, fetchedList]
	flights singleflight.Group
}

type fetchedList struct {
	list  *property.List
	until time.Time
}

// NewPropertyLists returns an empty cache.
func NewPropertyLists(client *outbound.Client, now func() time.Time) *PropertyLists {
	cache, _ := lru.New[adcp.PropertyListRef, fetchedList](128)
	return &PropertyLists{client: client, now: now, cache: cache}
}

// Get returns nil when the whole list cannot be had before ctx ends. A fetch that
// outlasts ctx goes on, for the next request.
func (l *PropertyLists) Get(ctx context.Context, ref adcp.PropertyListRef) *property.List {
	if cached, _ := l.cache.Get(ref); l.now().Before(cached.until) {
		return cached.list
	}
	select {
	case <-ctx.Done():
		return nil
	case done := <-l.flights.DoChan(ref.AgentURL+"\x00"+ref.ListID+"\x00"+ref.AuthToken, func() (any, error) {
		fetched, err := l.fetch(ref)
		if err != nil {
			fetched = fetchedList{until: l.now().Add(failureLifetime / 6)}
		}
		l.cache.Add(ref, fetched)
		return fetched.list, nil
	}):
		return done.Val.(*property.List)
	}
}

type listRequest struct {
	ListID     string `json:"list_id"`
	Resolve    bool   `json:"resolve"`
	Pagination struct {
		MaxResults int    `json:"max_results"`
		Cursor     string `json:"cursor,omitempty"`
	} `json:"pagination"`
}

type listPage struct {
	List        *struct{}         `json:"list"`
	Identifiers []adcp.Identifier `json:"identifiers"`
	Pagination  adcp.Page         `json:"pagination"`
	ValidUntil  time.Time         `json:"cache_valid_until"`
}

func (l *PropertyLists) fetch(ref adcp.PropertyListRef) (fetchedList, error) {
	ctx, cancel := context.WithTimeout(context.Background(), listTimeout)
	defer cancel()
	header := http.Header{}
	if ref.AuthToken != "" {
		header.Set("Authorization", "Bearer "+ref.AuthToken)
	}
	session, err := mcp.NewClient(&mcp.Implementation{Name: "avails", Version: "1"}, nil).Connect(ctx, &mcp.StreamableClientTransport{
		Endpoint: ref.AgentURL, HTTPClient: l.client.HTTP(header, 8<<20), MaxRetries: -1, DisableStandaloneSSE: true,
	}, nil)
	if err != nil {
		return fetchedList{}, err
	}
	defer session.Close()
	request := listRequest{ListID: ref.ListID, Resolve: true}
	request.Pagination.MaxResults = 10_000
	var identifiers []adcp.Identifier
	for len(identifiers) <= mostIdentifiers {
		page, err := callForPage(ctx, session, request)
		if err != nil {
			return fetchedList{}, err
		}
		identifiers = append(identifiers, page.Identifiers...)
		request.Pagination.Cursor = page.Pagination.Cursor
		if !page.Pagination.HasMore {
			until := l.now().Add(listLifetime)
			if !page.ValidUntil.IsZero() {
				until = l.now().Add(min(page.ValidUntil.Sub(l.now()), brandLifetime))
			}
			return fetchedList{property.NewList(identifiers), until}, nil
		}
	}
	return fetchedList{}, outbound.ErrTooLarge
}

func callForPage(ctx context.Context, session *mcp.ClientSession, request listRequest) (page listPage, err error) {
	result, err := session.CallTool(ctx, &mcp.CallToolParams{Name: "get_property_list", Arguments: request})
	if err != nil {
		return page, err
	}
	var text []byte
	if result.StructuredContent != nil {
		text, _ = json.Marshal(result.StructuredContent)
	} else if len(result.Content) > 0 {
		if content, ok := result.Content[0].(*mcp.TextContent); ok {
			text = []byte(content.Text)
		}
	}
	if err := json.Unmarshal(text, &page); err != nil || result.IsError || page.List == nil {
		return page, errors.New("the answer is not a property list")
	}
	return page, nil
}
