// Package upstream makes curation's calls to other services: brands' own files,
// governance agents, the publisher's live sources and a language model. It brings
// back what they say, and does not decide what is offered. It knows nothing of the store.
package upstream

import (
	"context"
	"slices"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/shape"
)

const (
	brandLifetime = 24 * time.Hour
	// failureLifetime keeps a dead host from being asked on every request.
	failureLifetime = time.Minute
	brandTimeout    = 3 * time.Second
	// mostFetches bounds the calls that callers can have in flight by naming brands.
	mostFetches = 16
)

// Brands reads the industries that brands state in their brand.json.
type Brands struct {
	client  *outbound.Client
	now     func() time.Time
	cache   *lru.Cache[string, brandFile]
	flights singleflight.Group
	slots   chan struct{}
}

type brandFile struct {
	// industries is by brand id; under "" are those of all the house's brands.
	industries map[string][]string
	until      time.Time
}

// NewBrands returns an empty cache.
func NewBrands(client *outbound.Client, now func() time.Time) *Brands {
	cache, _ := lru.New[string, brandFile](10_000)
	return &Brands{client: client, now: now, cache: cache, slots: make(chan struct{}, mostFetches)}
}

// Industries returns what is known of a brand. A file that is missing or stale is
// fetched in the background, unless wait says that the answer is worth a delay.
func (b *Brands) Industries(brand adcp.BrandRef, wait bool) []string {
	file, _ := b.cache.Get(brand.Domain)
	if b.now().After(file.until) {
		if wait {
			file = b.refresh(brand.Domain, file)
		} else {
			select {
			case b.slots <- struct{}{}:
				go func(stale brandFile) {
					defer func() { <-b.slots }()
					b.refresh(brand.Domain, stale)
				}(file)
			default:
			}
		}
	}
	if own, listed := file.industries[brand.BrandID]; listed {
		return own
	}
	return file.industries[""]
}

func (b *Brands) refresh(domain string, stale brandFile) brandFile {
	fresh, _, _ := b.flights.Do(domain, func() (any, error) {
		file := brandFile{stale.industries, b.now().Add(failureLifetime)}
		if industries := b.fetch(domain); industries != nil {
			file = brandFile{industries, b.now().Add(brandLifetime)}
		}
		b.cache.Add(domain, file)
		return file, nil
	})
	return fresh.(brandFile)
}

// fetch follows at most one pointer to the file's real place, as AdCP says.
func (b *Brands) fetch(domain string) map[string][]string {
	ctx, cancel := context.WithTimeout(context.Background(), brandTimeout)
	defer cancel()
	const path = "/.well-known/brand.json"
	file := b.get(ctx, "https://"+domain+path)
	if elsewhere := file.Get("authoritative_location").Text(); elsewhere != "" {
		file = b.get(ctx, elsewhere)
	} else if house := file.Get("house").Text(); house != "" {
		file = b.get(ctx, "https://"+house+path)
	}
	if !file.Exists() {
		return nil
	}
	industries := map[string][]string{"": stated(file)}
	for i, brand := range file.Get("brands").Items() {
		if own := stated(brand); len(own) > 0 && i < 200 {
			industries[strings.Clone(brand.Get("id").Text())] = own
			industries[""] = slices.Concat(industries[""], own)
		}
	}
	return industries
}

// stated copies, so that the cache does not keep the whole file alive.
func stated(brand shape.Value) (industries []string) {
	for i, industry := range brand.Get("industries").Items() {
		if i < 10 {
			industries = append(industries, strings.Clone(shape.Clip(industry.Text())))
		}
	}
	return industries
}

func (b *Brands) get(ctx context.Context, url string) shape.Value {
	response, err := b.client.Do(ctx, outbound.Request{URL: url, MaxBytes: 256 << 10})
	if err != nil || !response.OK() {
		return shape.Value{}
	}
	file, _ := shape.Parse(response.Body)
	return file
}
