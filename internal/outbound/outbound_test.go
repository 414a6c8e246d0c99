package outbound_test

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httptrace"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/testing/storetest"
)

// network resolves names from a table, and sends every dial to the test's own server.
type network struct {
	names  map[string][]string
	dialed []string
}

func setup(t *testing.T, o outbound.Options) (*outbound.Client, *network) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/", http.StatusFound)
		case "/empty":
		case "/slow":
			<-r.Context().Done()
		default:
			_, _ = w.Write([]byte(strings.Repeat("x", 100)))
		}
	}))
	t.Cleanup(server.Close)
	n := &network{names: map[string][]string{"example.com": {"93.184.216.34"}, "mixed.example.com": {"93.184.216.34", "10.0.0.1"}}}
	o.TLS = server.Client().Transport.(*http.Transport).TLSClientConfig
	o.Resolve = func(_ context.Context, host string) (found []netip.Addr, _ error) {
		for _, address := range n.names[host] {
			found = append(found, netip.MustParseAddr(address))
		}
		return found, nil
	}
	o.Dial = func(_ context.Context, _, address string) (net.Conn, error) {
		n.dialed = append(n.dialed, address)
		return net.Dial("tcp", server.Listener.Addr().String())
	}
	client := outbound.New(o)
	t.Cleanup(client.Close)
	return client, n
}

func TestReservedAddressesAreNeverDialed(t *testing.T) {
	client, n := setup(t, outbound.Options{})
	urls := []string{
		"http://example.com", "https://user:secret@example.com", "file:///etc/hosts", "https://", "https://localhost",
		"https://mixed.example.com", "https://unknown.example.com",
	}
	for i, address := range strings.Fields(`127.0.0.1 10.1.2.3 172.16.0.1 192.168.0.1 169.254.1.1 100.64.0.1
		0.0.0.0 224.0.0.1 255.255.255.255 198.18.0.1
		::1 :: fe80::1 fd00::1 ff02::1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:a00:1:: 2001::1 ::10.0.0.1`) {
		name := string(rune('a'+i)) + ".example.com"
		n.names[name] = []string{address}
		urls = append(urls, "https://"+name, "https://"+net.JoinHostPort(address, "443"))
	}
	for _, url := range urls {
		_, err := client.Do(t.Context(), outbound.Request{URL: url})
		response, viaHTTP := client.HTTP(nil, 10).Get(url)
		if viaHTTP == nil {
			_ = response.Body.Close()
		}
		if err == nil || viaHTTP == nil || client.Callable(t.Context(), url) == nil {
			t.Errorf("%s was let through", url)
		}
	}
	if len(n.dialed) > 0 {
		t.Errorf("dialed %v", n.dialed)
	}
}

func TestTheConnectionGoesToTheAddressThatWasChecked(t *testing.T) {
	client, n := setup(t, outbound.Options{})
	if response, err := client.Do(t.Context(), outbound.Request{URL: "https://example.com", MaxBytes: 100}); err != nil ||
		len(response.Body) != 100 {
		t.Fatal(response, err)
	}
	client.Close()
	n.names["example.com"] = []string{"127.0.0.1"}
	_, err := client.Do(t.Context(), outbound.Request{URL: "https://example.com"})
	if !errors.Is(err, outbound.ErrUnreachable) || !slices.Equal(n.dialed, []string{"93.184.216.34:443"}) {
		t.Errorf("after the name moved: %v, having dialed %v", err, n.dialed)
	}
}

func TestRedirectsAndSize(t *testing.T) {
	client, _ := setup(t, outbound.Options{})
	if response, _ := client.Do(t.Context(), outbound.Request{URL: "https://example.com/moved"}); response.Status != http.StatusFound {
		t.Errorf("a redirect gave %d", response.Status)
	}
	if _, err := client.Do(t.Context(), outbound.Request{URL: "https://example.com", MaxBytes: 99}); !errors.Is(err, outbound.ErrTooLarge) {
		t.Errorf("one byte too many gave %v", err)
	}
}

func TestACallTimesOut(t *testing.T) {
	client, _ := setup(t, outbound.Options{Timeout: 200 * time.Millisecond})
	if _, err := client.Do(t.Context(), outbound.Request{URL: "https://example.com/slow"}); !errors.Is(err, outbound.ErrUnreachable) {
		t.Errorf("an endpoint that never answers gave %v", err)
	}
}

func TestALateAnswerDoesNotCount(t *testing.T) {
	client, _ := setup(t, outbound.Options{})
	do := func(path string, maxBytes int64) func(context.Context) error {
		return func(ctx context.Context) error {
			_, err := client.Do(ctx, outbound.Request{URL: "https://example.com" + path, MaxBytes: maxBytes})
			return err
		}
	}
	for name, call := range map[string]func(context.Context) error{
		"a status alone": do("/empty", 0), "an empty body": do("/empty", 100), "the end of a body": do("/", 100),
		"the standard client": func(ctx context.Context) error {
			request, _ := http.NewRequestWithContext(ctx, http.MethodGet, "https://example.com/empty", nil)
			response, err := client.HTTP(nil, 100).Do(request)
			if err == nil {
				_ = response.Body.Close()
			}
			return err
		},
	} {
		// net/http frees the connection just before it hands over a whole answer, unless it chooses to close it.
		storetest.Eventually(t, "a call is given up at its last moment", func() bool {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			err := call(httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{PutIdleConn: func(error) { cancel() }}))
			if err == nil && ctx.Err() != nil {
				t.Errorf("%s counted", name)
			}
			return ctx.Err() != nil
		})
	}
}

func TestWhatEachModeMayCall(t *testing.T) {
	urls := []string{"http://127.0.0.1:1", "http://10.0.0.1", "http://example.com", "https://example.com"}
	for name, c := range map[string]struct {
		outbound.Options
		want []bool
	}{
		"a caller's URL":     {outbound.Options{}, []bool{false, false, false, true}},
		"an allowed network": {outbound.Options{Allow: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}}, []bool{false, true, false, true}},
		"the operator's own": {outbound.Options{Trusted: true}, []bool{true, true, true, true}},
		"the demo":           {outbound.Options{Trusted: true, LoopbackOnly: true}, []bool{true, false, false, false}},
	} {
		client, _ := setup(t, c.Options)
		for i, url := range urls {
			if err := client.Callable(t.Context(), url); (err == nil) != c.want[i] {
				t.Errorf("%s: %s gave %v", name, url, err)
			}
		}
	}
}
