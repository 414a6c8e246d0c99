package mirror_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/avails/avails/feedwebhooks/mirror"
)

// startSeller is a seller that is not Avails: two pages of one product, over A2A 0.3 or MCP, and no webhooks.
func startSeller(protocol string) *httptest.Server {
	answer := func(request []byte, header http.Header) string {
		switch {
		case header.Get("Authorization") != "Bearer buyer-token":
			return `{"adcp_error":{"code":"AUTH_INVALID","message":"unknown token"}}`
		case bytes.Contains(request, []byte("get_adcp_capabilities")):
			return `{}`
		case bytes.Contains(request, []byte(`"cursor":"next"`)):
			return `{"wholesale_feed_version":"v1","products":[{"product_id":"sport"}]}`
		}
		return `{"wholesale_feed_version":"v1","pagination":{"has_more":true,"cursor":"next"},` +
			`"products":[{"product_id":"homepage","pricing_options":[{"fixed_price":12.50}]}]}`
	}
	mux := http.NewServeMux()
	if protocol == "mcp" {
		tools := mcp.NewServer(&mcp.Implementation{Name: "seller"}, nil)
		for _, name := range []string{"get_products", "get_adcp_capabilities"} {
			tool := &mcp.Tool{Name: name, InputSchema: map[string]any{"type": "object"}}
			tools.AddTool(tool, func(_ context.Context, r *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
				text := answer(append([]byte(name), r.Params.Arguments...), r.Extra.Header)
				return &mcp.CallToolResult{Content: []mcp.Content{&mcp.TextContent{Text: text}}}, nil
			})
		}
		mux.Handle("/{$}", mcp.NewStreamableHTTPHandler(func(*http.Request) *mcp.Server { return tools }, nil))
		return httptest.NewServer(mux)
	}
	mux.HandleFunc("GET /.well-known/agent.json", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"url":"http://%s/rpc"}`, r.Host)
	})
	mux.HandleFunc("POST /rpc", func(w http.ResponseWriter, r *http.Request) {
		request, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, `{"result":{"artifacts":[{"parts":[{"kind":"text","text":"Here."},{"kind":"data","data":%s}]}]}}`,
			answer(request, r.Header))
	})
	return httptest.NewServer(mux)
}

func TestOtherSellers(t *testing.T) {
	for _, protocol := range []string{"a2a", "mcp"} {
		t.Run(protocol, func(t *testing.T) {
			seller := startSeller(protocol)
			defer seller.Close()
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			var warning error
			config := mirror.Config{
				Seller: seller.URL, Token: "wrong", Account: "acc", Callback: "http://127.0.0.1/unused",
				OnChange: func(mirror.Feed) { stop() }, OnError: func(err error) { warning = err },
			}
			refused, _ := mirror.New(config)
			if err := refused.Run(ctx); !strings.Contains(fmt.Sprint(err), "unknown token") {
				t.Errorf("with a wrong token: %v", err)
			}
			config.Token = "buyer-token"
			m, _ := mirror.New(config)
			if err := m.Run(ctx); err != nil || len(m.Feed().Products) != 2 || !strings.Contains(fmt.Sprint(warning), "only poll") {
				t.Errorf("got %v and %s, with the warning %v", err, m.Feed(), warning)
			}
		})
	}
}

func TestNewRefusesWhatIsNoURL(t *testing.T) {
	for _, c := range []mirror.Config{{}, {Seller: "seller.example"}, {Seller: "https://seller.example", Callback: "/feed"}} {
		if _, err := mirror.New(c); !strings.Contains(fmt.Sprint(err), "must start with") {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
