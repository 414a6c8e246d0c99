package e2e_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

func TestOnlyLargeRepliesAreCompressedAndOnlyOnRequest(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	send := func(input, accepted string) e2e.Response {
		return s.RPC(e2e.Buyer, "message/send", e2e.Message("", "get_products", input), "Accept-Encoding", accepted)
	}
	const products = "result.artifacts.0.parts.0.data.products"
	plain, packed := send(`{"buying_mode":"wholesale"}`, "identity"), send(`{"buying_mode":"wholesale"}`, "gzip")
	equal(t, "products", len(plain.List(products)), 50)
	equal(t, "encoding", packed.Header.Get("Content-Encoding"), "gzip")
	unpacked, err := gzip.NewReader(strings.NewReader(packed.Body))
	if err != nil {
		t.Fatal(err)
	}
	text, _ := io.ReadAll(unpacked)
	equal(t, "the same products", e2e.Parse(string(text)).S(products), plain.S(products))
	equal(t, "a small reply's products", len(send(`{"buying_mode":"wholesale","pagination":{"max_results":1}}`, "gzip").List(products)), 1)
}

func TestProfilesAreForAdmins(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	const route = "/admin/profile/goroutine?debug=1"
	mentions(t, s.HTTP(e2e.Admin, route, "").Body, "goroutine profile")
	equal(t, "a reviewer", s.HTTP(e2e.Reviewer, route, "").Status, http.StatusForbidden)
	equal(t, "no token", s.HTTP("", route, "").Status, http.StatusUnauthorized)
	equal(t, "Go's usual route", s.HTTP("", "/debug/pprof/", "").Status, http.StatusNotFound)
}
