package upstream_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestBrandFilesAreFetchedOffTheHotPathAndCached(t *testing.T) {
	var fetches atomic.Int32
	release := make(chan struct{})
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		<-release
		fetches.Add(1)
		_, _ = w.Write([]byte(map[string]string{
			"example.com": `{"house":{"domain":"example.com"},` +
				`"brands":[{"id":"soap","industries":["cpg"]},{"id":"dice","industries":["gambling_betting"]}]}`,
			"shop.example.com": `{"house":"example.com"}`,
		}[r.Host]))
	}))
	defer server.Close()
	client := outbound.New(outbound.Options{
		TLS: server.Client().Transport.(*http.Transport).TLSClientConfig,
		Resolve: func(context.Context, string) ([]netip.Addr, error) {
			return []netip.Addr{netip.MustParseAddr("93.184.216.34")}, nil
		},
		Dial: func(context.Context, string, string) (net.Conn, error) {
			return net.Dial("tcp", server.Listener.Addr().String())
		},
	})
	defer client.Close()
	brands, house := upstream.NewBrands(client, time.Now), adcp.BrandRef{Domain: "example.com"}
	if known := brands.Industries(house, false); known != nil {
		t.Errorf("knew %v before the file came", known)
	}
	close(release)
	storetest.Eventually(t, "the file is cached", func() bool { return len(brands.Industries(house, false)) == 2 })
	before := fetches.Load()
	got := brands.Industries(adcp.BrandRef{Domain: "example.com", BrandID: "soap"}, true)
	if !slices.Equal(got, []string{"cpg"}) || fetches.Load() != before {
		t.Errorf("one brand of a house: %v, after %d more fetches", got, fetches.Load()-before)
	}
	got = brands.Industries(adcp.BrandRef{Domain: "shop.example.com", BrandID: "dice"}, true)
	if !slices.Equal(got, []string{"gambling_betting"}) {
		t.Errorf("a brand that points to its house: %v", got)
	}
	if got := brands.Industries(adcp.BrandRef{Domain: "empty.example.com"}, true); got != nil {
		t.Errorf("a brand without a file: %v", got)
	}
}
