package auth

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
)

// burstSeconds is how many seconds' worth of a rate may come at once.
const burstSeconds = 5

type rates struct {
	tokens, addresses, readKeys, writeKeys budget
	proxies                                []netip.Prefix
}

func newRates(c *config.Config, now func() time.Time) rates {
	newBudget := func(perSecond float64, what string) budget {
		buckets, _ := lru.New[string, *rate.Limiter](20_000)
		return budget{perSecond, what, buckets, now}
	}
	return rates{
		tokens:    newBudget(c.Limits.TokenRate, "requests a second for a token"),
		addresses: newBudget(c.Limits.AnonymousRate, "requests a second without a valid token"),
		readKeys:  newBudget(c.Limits.ReadKeyRate, "new idempotency keys a second on reads"),
		writeKeys: newBudget(c.Limits.WriteKeyRate, "new idempotency keys a second on writes"),
		proxies:   config.Networks(c.TrustedProxies),
	}
}

// budget is one rate, counted for each of many callers.
type budget struct {
	perSecond float64
	what      string
	buckets   *lru.Cache[string, *rate.Limiter]
	now       func() time.Time
}

func (b budget) take(who string) *adcp.Error {
	if b.perSecond == 0 {
		return nil
	}
	bucket, known := b.buckets.Get(who)
	if !known {
		bucket = rate.NewLimiter(rate.Limit(b.perSecond), max(int(b.perSecond*burstSeconds), 1))
		if first, raced, _ := b.buckets.PeekOrAdd(who, bucket); raced {
			bucket = first
		}
	}
	if bucket.AllowN(b.now(), 1) {
		return nil
	}
	untilNext := time.Duration(float64(time.Second) / b.perSecond)
	return adcp.Errorf(adcp.RateLimited, "the limit is %g %s", b.perSecond, b.what).After(untilNext)
}

func (r rates) trusts(address netip.Addr) bool {
	return slices.ContainsFunc(r.proxies, func(proxy netip.Prefix) bool { return proxy.Contains(address) })
}

// anonymous counts by address: the nearest one that is not a trusted proxy's.
func (r rates) anonymous(request *http.Request) *adcp.Error {
	peer, _ := netip.ParseAddrPort(request.RemoteAddr)
	address := peer.Addr().Unmap()
	hops := strings.Split(strings.Join(request.Header.Values("X-Forwarded-For"), ","), ",")
	for _, hop := range slices.Backward(hops) {
		forwarded, err := netip.ParseAddr(strings.TrimSpace(hop))
		if err != nil || !r.trusts(address) {
			break
		}
		address = forwarded.Unmap()
	}
	// One IPv6 customer has a whole /64.
	network, _ := address.Prefix(min(address.BitLen(), 64))
	return r.addresses.take(network.String())
}
