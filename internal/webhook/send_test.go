package webhook

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/testing/storetest"
)

// rig is a sender, with a clock that the test sets, and an endpoint.
type rig struct {
	Sender
	now time.Time
	url string
	// send returns the headers that arrived.
	send func(to Target, body string) http.Header
}

func setup(t *testing.T) *rig {
	r, db := &rig{now: time.Unix(1_800_000_000, 0)}, storetest.Open(t, storetest.Redis(t))
	db.Now = func() time.Time { return r.now }
	keys, err := OpenKeys(t.Context(), db)
	if err != nil {
		t.Fatal(err)
	}
	arrived := make(chan http.Header, 1)
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		arrived <- request.Header
		_, _ = w.Write(body)
	}))
	t.Cleanup(endpoint.Close)
	r.Sender, r.url = Sender{Client: outbound.New(outbound.Options{LoopbackOnly: true}), Keys: keys}, endpoint.URL+"/a/../%7ehook?b=1&a=%2f"
	r.send = func(to Target, body string) http.Header {
		to.URL = r.url
		if echo, err := r.Send(t.Context(), to, outbound.Request{Body: []byte(body), MaxBytes: 100}); err != nil || string(echo.Body) != body {
			t.Fatalf("sent %s, and %s arrived: %v", body, echo.Body, err)
		}
		return <-arrived
	}
	return r
}

func (r *rig) verifier() *Verifier {
	return &Verifier{Key: among(r.Keys.Published().Keys), Now: func() time.Time { return r.now }}
}

func TestWhatIsSentVerifiesOnce(t *testing.T) {
	r := setup(t)
	const body, ambiguous = `{"price": 1.50}`, `{"a":1,"a":2}`
	verifier, header := r.verifier(), r.send(Target{}, body)
	for _, c := range []struct {
		name, url, body string
		header          http.Header
		want            error
	}{
		{"another URL", r.url + "0", body, header, SignatureInvalid},
		{"other bytes", r.url, `{"price":1.5}`, header, DigestMismatch},
		{"as sent", r.url, body, header, nil},
		{"a second time", r.url, body, header, Replayed},
		{"a retry", r.url, body, r.send(Target{}, body), nil},
		{"a name given twice", r.url, ambiguous, r.send(Target{}, ambiguous), BodyMalformed},
		{"unsigned", r.url, body, http.Header{}, HeaderMalformed},
	} {
		if err := verifier.Verify(t.Context(), http.MethodPost, c.url, c.header, []byte(c.body)); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, err, c.want)
		}
	}
}

func TestLegacySchemesAreNotAlsoSigned(t *testing.T) {
	r := setup(t)
	bearer := r.send(Target{Scheme: SchemeBearer, Credentials: "secret"}, "{}")
	mac := r.send(Target{Scheme: SchemeHMAC, Credentials: "secret"}, "{}")
	// printf '1800000000.{}' | openssl dgst -sha256 -hmac secret
	const want = "sha256=bb7079132825ac793cea8c013c1dd24d926b9b02132245b10588d9e5c0df70d7"
	if bearer.Get("Authorization") != "Bearer secret" || mac.Get("X-ADCP-Signature") != want ||
		bearer.Get("Signature")+mac.Get("Signature")+mac.Get("Authorization") != "" {
		t.Errorf("got %v and %v", bearer, mac)
	}
}

func TestANewKeyIsPublishedBeforeItSigns(t *testing.T) {
	r := setup(t)
	expect := func(when, signer string, published int) {
		t.Helper()
		if input := r.send(Target{}, "{}").Get("Signature-Input"); !strings.Contains(input, signer) || len(r.Keys.Published().Keys) != published {
			t.Errorf("%s: signed %s with %d keys published; want %s and %d", when, input, len(r.Keys.Published().Keys), signer, published)
		}
	}
	first := r.Keys.Published().Keys[0].KeyID
	second, _ := r.Keys.Rotate(t.Context(), false)
	expect("at once", first, 2)
	r.now = r.now.Add(publishAhead)
	expect("a minute on", second, 2)
	r.now = r.now.Add(publishAfter)
	expect("an hour on", second, 1)
	third, _ := r.Keys.Rotate(t.Context(), true)
	expect("after a leak", third, 1)
}

func TestRetryAfter(t *testing.T) {
	now := time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	for value, want := range map[string]time.Duration{
		"": 0, "soon": 0, "-5": 0, "7": 7 * time.Second, "999999": time.Hour, "Fri, 01 Jan 2027 00:02:00 GMT": 2 * time.Minute,
	} {
		if got := RetryAfter(outbound.Response{Header: http.Header{"Retry-After": {value}}}, now); got != want {
			t.Errorf("%q: got %v, want %v", value, got, want)
		}
	}
}
