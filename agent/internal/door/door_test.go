package door_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
)

const bodyLimit = 64 << 10

func newGate() *door.Gate {
	return door.NewGate(config.Limits{ConcurrentRequests: 1, Streams: 2, RequestBytes: bodyLimit, JSONDepth: 3}, nil)
}

// read sends a body that claims a length, or -1 for none, and returns the status.
func read(g *door.Gate, body io.Reader, length int) int {
	request := httptest.NewRequest(http.MethodPost, "/", body)
	request.ContentLength = int64(length)
	_, _, status := g.Read(httptest.NewRecorder(), request, "ann")
	return status
}

func TestRequestsAndStreamsHavePlacesOfTheirOwn(t *testing.T) {
	g := newGate()
	for what, enter := range map[string]func(string) (func(), *adcp.Error){"1 requests": g.Enter, "2 streams": g.EnterStream} {
		leave, refusal := enter("ann")
		if refusal != nil {
			t.Fatal(refusal)
		}
		for i := 0; i < 2 && refusal == nil; i++ {
			_, refusal = enter("ann")
		}
		check.Equal(t, "the refusal", refusal, adcp.Errorf(adcp.RateLimited, "the server is at its limit of %s at once", what).After(time.Second))
		leave()
		_, refusal = enter("ann")
		check.Equal(t, "after one has left", refusal, nil)
	}
}

func TestCallersWithoutATokenTakeNoBuyersPlace(t *testing.T) {
	g := newGate()
	for _, enter := range []func(string) (func(), *adcp.Error){g.Enter, g.EnterStream} {
		var refusal *adcp.Error
		for range 3 {
			_, refusal = enter("")
		}
		check.Equal(t, "one stranger too many", refusal != nil, true)
		_, refusal = enter("ann")
		check.Equal(t, "a buyer", refusal, nil)
	}
}

func TestWhichBodiesAreRead(t *testing.T) {
	g, full := newGate(), strings.Repeat(" ", bodyLimit)
	for _, c := range []struct {
		name, body     string
		length, status int
	}{
		{"at the limit", full, bodyLimit, http.StatusOK},
		{"at the limit, of unknown length", full, -1, http.StatusOK},
		{"said to be over it", "", bodyLimit + 1, http.StatusRequestEntityTooLarge},
		{"found to be over it", full + " ", -1, http.StatusRequestEntityTooLarge},
		{"cut short", "{", 2, http.StatusBadRequest},
		{"as deep as allowed", `[{"a":[]},{"b":[]}]`, -1, http.StatusOK},
		{"deeper", `[{"a":[[]]}]`, -1, http.StatusBadRequest},
		{"brackets in a string", `["\"[[[["]`, -1, http.StatusOK},
		{"deeper, after a string that ends in a backslash", `["\\",[[[]]]]`, -1, http.StatusBadRequest},
	} {
		check.Equal(t, c.name, read(g, strings.NewReader(c.body), c.length), c.status)
	}
}

func TestASlowLargeBodyKeepsOutOnlyOtherLargeOnes(t *testing.T) {
	g := newGate()
	body, sender := io.Pipe()
	slow := make(chan int)
	go func() { slow <- read(g, body, -1) }()
	// A pipe's write returns once it has been read, so the place is taken by then.
	_, err := sender.Write([]byte("{"))
	check.Must(t, err)

	check.Equal(t, "another large one", read(g, strings.NewReader("{}"), -1), http.StatusTooManyRequests)
	check.Equal(t, "a small one", read(g, strings.NewReader("{}"), 2), http.StatusOK)
	_, refusal := g.Enter("ann")
	check.Equal(t, "a request's place", refusal, nil)

	sender.CloseWithError(io.ErrUnexpectedEOF)
	check.Equal(t, "the one that broke off", <-slow, http.StatusBadRequest)
	check.Equal(t, "the next large one", read(g, strings.NewReader("{}"), -1), http.StatusOK)
}

func TestHowARefusalReadsOverHTTP(t *testing.T) {
	for _, c := range []struct {
		refusal               *adcp.Error
		status                int
		challenge, retryAfter string
	}{
		{adcp.Errorf(adcp.AuthMissing, "no"), 401, `Bearer realm="avails"`, ""},
		{adcp.Errorf(adcp.AuthInvalid, "no"), 401, `Bearer realm="avails", error="invalid_token"`, ""},
		{adcp.Errorf(adcp.PermissionDenied, "no"), 403, "", ""},
		{adcp.Errorf(adcp.RateLimited, "no").After(2 * time.Second), 429, "", "2"},
		{adcp.Errorf(adcp.ServiceUnavailable, "no").After(time.Minute), 503, "", "60"},
		{adcp.Invalid("brief", "no"), 400, "", ""},
	} {
		w, code := httptest.NewRecorder(), string(c.refusal.Code)
		door.Refuse(w, c.refusal)
		check.Equal(t, code, w.Code, c.status)
		check.Equal(t, code+": the body", e2e.Parse(w.Body.String()).Code(), code)
		header := w.Header()
		check.Equal(t, code+": headers", []string{header.Get("WWW-Authenticate"), header.Get("Retry-After"), header.Get("Content-Type")},
			[]string{c.challenge, c.retryAfter, "application/json"})
	}
}
