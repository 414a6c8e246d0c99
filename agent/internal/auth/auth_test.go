package auth_test

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/internal/bearer"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
)

// bundle is one replica's tokens, with the built-in token "demo".
type bundle struct {
	*auth.Tokens
	t     *testing.T
	clock *storetest.Clock
}

func open(t *testing.T, redis string, c config.Config) bundle {
	db := storetest.Open(t, redis)
	clock := storetest.StopClock(db)
	tokens, err := auth.Open(t.Context(), db, &c, map[string]auth.Token{"demo": {Principal: "demo", Role: auth.Buyer}})
	check.Must(t, err)
	return bundle{tokens, t, clock}
}

func (b bundle) create(principal string, role auth.Role) (secret, id string) {
	secret, token, err := b.Create(b.t.Context(), principal, role)
	check.Must(b.t, err)
	return secret, token.ID
}

// admit returns who a request is from, or the code of its refusal. headers are names and values in turn.
func (b bundle) admit(peer string, headers ...string) string {
	request := httptest.NewRequest(http.MethodGet, "/", nil)
	request.RemoteAddr = peer
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Add(pair[0], pair[1])
	}
	caller, refusal := b.Admit(request)
	if refusal != nil {
		return string(refusal.Code)
	}
	return cmp.Or(caller.Principal, "anyone")
}

const somewhere = "192.0.2.1:1"

func (b bundle) bearer(secret string) string {
	return b.admit(somewhere, "Authorization", "Bearer "+secret)
}

func TestEachRoleMayDoAllThatThoseBeforeItMay(t *testing.T) {
	const missing, denied = "AUTH_MISSING", "PERMISSION_DENIED"
	for has, want := range map[auth.Role][]string{
		auth.Anyone:   {"", missing, missing, missing},
		auth.Buyer:    {"", "", denied, denied},
		auth.Reviewer: {"", "", "", denied},
		auth.Admin:    {"", "", "", ""},
		"unknown":     {"", denied, denied, denied},
	} {
		var got []string
		for _, needed := range []auth.Role{auth.Anyone, auth.Buyer, auth.Reviewer, auth.Admin} {
			got = append(got, string(check.Refusal(t, auth.Caller{Role: has}.Require(needed, "it"))))
		}
		check.Equal(t, "the role "+string(has), got, want)
	}
}

func TestATokenThatDoesNotWorkIsNeverTakenForNone(t *testing.T) {
	t.Parallel()
	b := open(t, storetest.Redis(t), config.Default())
	secret, _ := b.create("acme", auth.Buyer)
	for _, c := range []struct {
		want    string
		headers []string
	}{
		{"anyone", nil},
		{"acme", []string{"Authorization", "Bearer " + secret}},
		{"acme", []string{"Authorization", "bearer  " + secret}},
		{"acme", []string{"X-Adcp-Auth", secret}},
		{"acme", []string{"X-Adcp-Auth", secret, "Authorization", "Basic a-proxys-own"}},
		{"demo", []string{"X-Adcp-Auth", secret, "Authorization", "Bearer demo"}},
		{"AUTH_INVALID", []string{"Authorization", "Bearer " + bearer.Digest(secret)}},
		{"AUTH_INVALID", []string{"Authorization", "Bearer"}},
		{"AUTH_INVALID", []string{"Authorization", "Basic " + secret}},
	} {
		check.Equal(t, fmt.Sprint(c.headers), b.admit(somewhere, c.headers...), c.want)
	}
}

func TestARevokedTokenEndsAndItsHolderRemains(t *testing.T) {
	t.Parallel()
	redis := storetest.Redis(t)
	here, there := open(t, redis, config.Default()), open(t, redis, config.Default())
	first, firstID := here.create("acme", auth.Buyer)
	here.clock.Advance(time.Second)
	second, secondID := here.create("acme", auth.Buyer)
	check.Equal(t, "on a replica that has not heard of it", there.bearer(first), "acme")

	revoked, err := here.Revoke(t.Context(), firstID)
	check.Must(t, err)
	check.Equal(t, "the two tokens", here.bearer(first)+" "+here.bearer(second), "AUTH_INVALID acme")
	check.Equal(t, "active with one left", here.Active("acme"), true)
	here.clock.Advance(time.Hour)
	again, err := here.Revoke(t.Context(), firstID)
	check.Must(t, err)
	check.Equal(t, "the time, after a second revocation", again.Revoked, revoked.Revoked)

	_, err = there.Revoke(t.Context(), secondID)
	check.Must(t, err)
	check.Equal(t, "active with none", there.Active("acme"), false)
	listed := there.List()
	check.Equal(t, "the list", []string{listed[0].ID, listed[1].ID}, []string{firstID, secondID})
	_, err = here.Revoke(t.Context(), "tok_none")
	check.Equal(t, "an unknown id", check.Refusal(t, err), "REFERENCE_NOT_FOUND")
}

func TestTheSettingsAdminTokenStaysRevokedAfterARestart(t *testing.T) {
	t.Parallel()
	redis, c := storetest.Redis(t), config.Default()
	c.AdminTokenSHA256 = bearer.Digest("first")
	b := open(t, redis, c)
	caller, _ := b.Recall(c.AdminTokenSHA256)
	check.Equal(t, "its role", caller.Role, auth.Admin)
	_, err := b.Revoke(t.Context(), b.List()[0].ID)
	check.Must(t, err)
	check.Equal(t, "after a restart", open(t, redis, c).bearer("first"), "AUTH_INVALID")
}

func TestBuyersAndThePublishersPeopleShareNoName(t *testing.T) {
	t.Parallel()
	b := open(t, storetest.Redis(t), config.Default())
	b.create("dana", auth.Reviewer)
	b.create("dana", auth.Admin)
	for principal, role := range map[string]auth.Role{"dana": auth.Buyer, "demo": auth.Reviewer} {
		_, _, err := b.Create(t.Context(), principal, role)
		check.Equal(t, principal+" as a "+string(role), check.Refusal(t, err), "INVALID_REQUEST")
	}
}

// allowed counts the calls that pass before one is limited, up to 100.
func allowed(call func() string) (count int) {
	for count < 100 && call() != "RATE_LIMITED" {
		count++
	}
	return count
}

func TestEachRateAllowsFiveSecondsWorthAtOnce(t *testing.T) {
	t.Parallel()
	c := config.Default()
	c.Limits.TokenRate, c.Limits.AnonymousRate, c.Limits.ReadKeyRate, c.Limits.WriteKeyRate = 2, 1, 3, 0.1
	b := open(t, storetest.Redis(t), c)
	one, _ := b.create("acme", auth.Buyer)
	other, _ := b.create("acme", auth.Buyer)
	requests := func(secret string) int { return allowed(func() string { return b.bearer(secret) }) }
	keys := func(secret string, write bool) int {
		caller, _ := b.Recall(bearer.Digest(secret))
		return allowed(func() string {
			if refusal := b.AdmitKey(caller, write); refusal != nil {
				return string(refusal.Code)
			}
			return ""
		})
	}
	check.Equal(t, "wrong tokens", requests("wrong"), 5)
	check.Equal(t, "no token, from the same address", b.admit(somewhere), "RATE_LIMITED")
	check.Equal(t, "a token", requests(one), 10)
	check.Equal(t, "its holder's other token", requests(other), 10)
	check.Equal(t, "keys on reads", keys(one, false), 15)
	check.Equal(t, "keys on reads, with the other token", keys(other, false), 0)
	check.Equal(t, "keys on writes, of which there is always one", keys(one, true), 1)
	check.Equal(t, "a built-in token", []int{requests("demo"), keys("demo", true)}, []int{100, 100})

	caller, _ := b.Recall(bearer.Digest(one))
	check.Equal(t, "retry_after", b.AdmitKey(caller, true).RetryAfter, 10)
	b.clock.Advance(time.Second)
	check.Equal(t, "a second later", requests(one), 2)
}

func TestARateOfZeroIsNoLimit(t *testing.T) {
	t.Parallel()
	c := config.Default()
	c.Limits.AnonymousRate = 0
	b := open(t, storetest.Redis(t), c)
	check.Equal(t, "requests", allowed(func() string { return b.admit(somewhere) }), 100)
}

func TestAnAnonymousCallerIsTheNearestAddressThatIsNoTrustedProxy(t *testing.T) {
	t.Parallel()
	c := config.Default()
	c.TrustedProxies = []string{"10.0.0.0/8"}
	c.Limits.AnonymousRate = 0.1
	b := open(t, storetest.Redis(t), c)
	const proxy = "10.0.0.1:1"
	for _, c := range []struct {
		name, peer string
		forwarded  []string
		countsAs   string
	}{
		{"a stranger's header", "192.0.2.1:1", []string{"198.51.100.1"}, "192.0.2.1:2"},
		{"a proxy's header", proxy, []string{"198.51.100.1"}, "198.51.100.1:1"},
		{"what the caller put before it", proxy, []string{"203.0.113.9, 198.51.100.1"}, "198.51.100.1:1"},
		{"two proxies, with a header each", proxy, []string{"198.51.100.1", "10.0.0.2"}, "198.51.100.1:1"},
		{"a hop that is no address", proxy, []string{"198.51.100.1, unknown"}, proxy},
		{"IPv4 written as IPv6", "[::ffff:192.0.2.1]:1", nil, "192.0.2.1:1"},
		{"one IPv6 customer", "[2001:db8::1]:1", nil, "[2001:db8::2]:1"},
	} {
		b.clock.Advance(time.Minute)
		var headers []string
		for _, value := range c.forwarded {
			headers = append(headers, "X-Forwarded-For", value)
		}
		got := []string{b.admit(c.peer, headers...), b.admit(c.countsAs), b.admit("192.0.2.2:1"), b.admit("[2001:db8:0:1::1]:1")}
		check.Equal(t, c.name, got, []string{"anyone", "RATE_LIMITED", "anyone", "anyone"})
	}
}
