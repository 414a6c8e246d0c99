package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/internal/adcp"
)

var (
	currencyPattern  = regexp.MustCompile(`^[A-Z]{3}$`)
	domainPattern    = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*$`)
	namespacePattern = regexp.MustCompile(`^[a-z0-9_-]{1,32}$`)
	digestPattern    = regexp.MustCompile(`^[0-9a-f]{64}$`)
)

// Finish fills in the settings that follow from others, and lists every one
// that cannot work.
func (c *Config) Finish() error {
	c.PublicURL = strings.TrimRight(c.PublicURL, "/")
	c.ProductDefaults.PublisherDomain = cmp.Or(c.ProductDefaults.PublisherDomain, c.Publisher.Domain)
	c.ProductDefaults.Currency = cmp.Or(c.ProductDefaults.Currency, c.Publisher.Currency)
	c.Compat.IgnoreBriefInWholesale = c.Compat.IgnoreBriefInWholesale || c.Sandbox
	c.Compat.KeepRequiredFields = c.Compat.KeepRequiredFields || c.Sandbox
	if c.Publisher.TimeZone.Location == nil {
		c.Publisher.TimeZone.Location = time.UTC
	}

	var faults []error
	need := func(ok bool, format string, args ...any) {
		if !ok {
			faults = append(faults, fmt.Errorf(format, args...))
		}
	}
	host, _, err := net.SplitHostPort(c.Listen)
	need(err == nil, "listen is %q; write host:port, such as 127.0.0.1:8080", c.Listen)
	address, _ := netip.ParseAddr(host)
	onLoopback := host == "localhost" || address.IsLoopback()
	need(err != nil || !c.Demo || onLoopback, "--demo has well-known tokens, so it listens on loopback only, not on %q", c.Listen)
	need(slices.Contains([]string{RoleAll, RoleAPI, RoleWorker}, c.Role), "role is %q; use all, api or worker", c.Role)
	need(c.Role == RoleAll || c.Redis != "" && c.NATS != "",
		"role %s shares work with other processes, so it needs --redis and --nats", c.Role)
	need(slices.Contains([]string{"debug", "info", "warn", "error"}, c.LogLevel),
		"log_level is %q; use debug, info, warn or error", c.LogLevel)
	need(c.AdminTokenSHA256 == "" || digestPattern.MatchString(c.AdminTokenSHA256), "admin_token_sha256 must be 64 hexadecimal digits")
	need(currencyPattern.MatchString(c.Publisher.Currency), "publisher.currency is %q; use a code such as USD", c.Publisher.Currency)
	need(c.Publisher.Domain == "" || domainPattern.MatchString(c.Publisher.Domain),
		"publisher.domain is %q; use a lower-case domain such as news.example", c.Publisher.Domain)
	need(namespacePattern.MatchString(c.Store.Namespace), "store.namespace must be 1 to 32 lower-case letters, digits, _ or -")
	need(c.Store.MemoryBytes == 0 || c.Store.MemoryBytes >= 4<<20, "store.memory_bytes is in bytes, and must be at least 4194304")
	need(c.Tasks.ReplayWindow >= time.Hour && c.Tasks.ReplayWindow <= 7*24*time.Hour,
		"tasks.replay_window must be from 1h to 168h, as AdCP requires")
	need(c.Tasks.Lease >= 100*time.Millisecond, "tasks.lease must be at least 100ms")
	need(c.Limits.PageSize <= 100 && c.Limits.SubscribersPerAccount <= 16,
		"AdCP allows limits.page_size up to 100 and limits.subscribers_per_account up to 16")
	need(c.Limits.BuyerShare >= 0 && c.Limits.BuyerShare <= 1, "limits.buyer_share is a share from 0 to 1, such as 0.5")
	for _, terms := range c.Publisher.PaymentTerms {
		known := adcp.PaymentTermsShape.Choices()
		need(slices.Contains(known, terms), "publisher.payment_terms has %q; AdCP's are %s", terms, strings.Join(known, ", "))
	}
	need(min(c.Limits.TokenRate, c.Limits.AnonymousRate, c.Limits.ReadKeyRate, c.Limits.WriteKeyRate) >= 0,
		"a rate under limits must not be negative")
	need(c.Curation.Model.URL == "" || c.Curation.Model.Name != "", "curation.model.url needs curation.model.name")
	embeddings := c.Curation.Embeddings
	need((embeddings.URL == "") == (embeddings.Name == ""), "curation.embeddings.url and curation.embeddings.name need each other")
	need(embeddings.APIKey == "" || embeddings.URL != "", "curation.embeddings.api_key needs curation.embeddings.url")
	for currency, rate := range c.Publisher.ExchangeRates {
		need(currencyPattern.MatchString(currency) && rate.IsPositive(),
			"publisher.exchange_rates.%s must be a currency code with a rate above 0", currency)
	}
	for _, network := range slices.Concat(c.TrustedProxies, c.Outbound.AllowNetworks) {
		_, err := netip.ParsePrefix(network)
		need(err == nil, "%q in trusted_proxies or outbound.allow_networks is not a network such as 10.0.0.0/8", network)
	}
	urls := map[string]string{
		"public_url":              c.PublicURL,
		"review.webhook":          c.Review.Webhook,
		"orders.webhook":          c.Orders.Webhook,
		"curation.model.url":      c.Curation.Model.URL,
		"curation.embeddings.url": embeddings.URL,
	}
	for i := range c.Curation.LiveSources {
		source := &c.Curation.LiveSources[i]
		source.Timeout = cmp.Or(source.Timeout, 3*time.Second)
		need(source.Name != "" && source.URL != "" && source.Timeout > 0,
			"curation.live_sources[%d] needs a name, a url and a timeout above 0", i)
		urls[fmt.Sprintf("curation.live_sources[%d].url", i)] = source.URL
	}
	for key, value := range urls {
		u, err := url.Parse(value)
		isHTTP := err == nil && u.Host != "" && (u.Scheme == "http" || u.Scheme == "https")
		need(value == "" || isHTTP, "%s must start with http:// or https://", key)
	}
	for key, value := range c.positives() {
		need(value > 0, "%s must be above 0", key)
	}
	slices.SortFunc(faults, func(a, b error) int { return strings.Compare(a.Error(), b.Error()) })
	return errors.Join(faults...)
}

func (c *Config) positives() map[string]int64 {
	t, l := c.Tasks, c.Limits
	return map[string]int64{
		"curation.draft_lifetime":        int64(c.Curation.DraftLifetime),
		"curation.model.timeout":         int64(c.Curation.Model.Timeout),
		"review.deadline":                int64(c.Review.Deadline),
		"review.expected_wait":           int64(c.Review.ExpectedWait),
		"holds.duration":                 int64(c.Holds.Duration),
		"feed.log_length":                int64(c.Feed.LogLength),
		"feed.retry_first":               int64(c.Feed.RetryFirst),
		"feed.suspend_after":             int64(c.Feed.SuspendAfter),
		"tasks.sync_window":              int64(t.SyncWindow),
		"tasks.answer_deadline":          int64(t.AnswerDeadline),
		"tasks.retention":                int64(t.Retention),
		"tasks.anonymous_retention":      int64(t.AnonymousRetention),
		"tasks.concurrency":              int64(t.Concurrency),
		"limits.request_bytes":           int64(l.RequestBytes),
		"limits.json_depth":              int64(l.JSONDepth),
		"limits.brief_bytes":             int64(l.BriefBytes),
		"limits.refine_entries":          int64(l.RefineEntries),
		"limits.page_size":               int64(l.PageSize),
		"limits.open_holds":              int64(l.OpenHolds),
		"limits.subscribers_per_account": int64(l.SubscribersPerAccount),
		"limits.accounts_per_buyer":      int64(l.AccountsPerBuyer),
		"limits.kept_bytes":              int64(l.KeptBytes),
		"limits.stored_bytes":            l.StoredBytes,
		"limits.import_bytes":            int64(l.ImportBytes),
		"limits.concurrent_requests":     int64(l.ConcurrentRequests),
		"limits.streams":                 int64(l.Streams),
		"store.nats_replicas":            int64(c.Store.NATSReplicas),
		"outbound.timeout":               int64(c.Outbound.Timeout),
	}
}

// Networks parses a list that Finish has checked.
func Networks(list []string) []netip.Prefix {
	networks := make([]netip.Prefix, len(list))
	for i, network := range list {
		networks[i] = netip.MustParsePrefix(network)
	}
	return networks
}
