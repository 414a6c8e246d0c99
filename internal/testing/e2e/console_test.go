package e2e_test

import (
	"context"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
)

// browser drives a headless Chromium that can reach only loopback.
func browser(t *testing.T) context.Context {
	t.Helper()
	program, err := exec.LookPath("chromium")
	if err != nil {
		spectest.Missing(t, "chromium")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.WindowSize(1280, 800), chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

type css = chromedp.CSS

func inBrowser[T any](ctx context.Context, t *testing.T, action chromedp.Action[T]) T {
	t.Helper()
	value, err := chromedp.Run(ctx, action)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// With AVAILS_SCREENSHOTS set to a folder, the test also saves each page there.
func TestConsoleInABrowser(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	ctx := browser(t)
	run := func(actions ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		for _, action := range actions {
			inBrowser(ctx, t, action)
		}
	}
	look := func(name string) {
		t.Helper()
		for _, width := range []int64{375, 1280} {
			run(chromedp.EmulateViewport(width, 760))
			equal(t, name+" fits the screen", inBrowser(ctx, t, chromedp.Evaluate[bool](`document.documentElement.scrollWidth <= innerWidth`)), true)
			if folder := os.Getenv("AVAILS_SCREENSHOTS"); folder != "" {
				_ = os.WriteFile(filepath.Join(folder, name+map[int64]string{375: "-phone"}[width]+".png"),
					inBrowser(ctx, t, chromedp.CaptureScreenshot()), 0o600)
			}
		}
	}
	// The browser forgets its nodes' ids while a page loads, so whatever leaves a page waits for the next.
	follow := func(action chromedp.Action[chromedp.Void]) {
		t.Helper()
		if _, err := chromedp.RunResponse(ctx, action); err != nil {
			t.Fatal(err)
		}
	}
	// A live page replaces its nodes, so one script both finds an element and reads it.
	text := func(selector string) string {
		t.Helper()
		return inBrowser(ctx, t,
			chromedp.Poll[string](`document.querySelector(`+strconv.Quote(selector)+`)?.innerText`, chromedp.WithPollingTimeout(time.Minute)))
	}
	run(chromedp.Navigate(s.URL + "/console"))
	look("sign-in")
	follow(chromedp.SendKeys(css("[name=token]"), e2e.Admin+kb.Enter))
	run(chromedp.WaitVisible(css(".empty")))

	brief := s.Call(e2e.Buyer, "get_products",
		`{"brief":"The launch of our trail running shoes: CTV, video, podcasts and display `+
			`for outdoor enthusiasts in the US. $180K over six weeks.",`+demoAccount+`}`)
	id := finalizeAs(s, e2e.Buyer, brief.S("proposals.0.proposal_id")).S("task_id")
	const hostile = `A custom coffee package <img src=x onerror="document.title='run'"><script>document.title='run'</script>`
	s.Call(e2e.Buyer2, "get_products", `{"brief":`+strconv.Quote(hostile)+`}`)
	// The queue fills without a reload.
	mentions(t, text("tbody tr:nth-child(2) a"), "<img src=x")
	look("queue")
	run(chromedp.Evaluate[chromedp.Void](`document.querySelector('a[href$="` + id + `"]').focus()`))
	follow(chromedp.KeyEvent(kb.Enter))
	run(chromedp.WaitVisible(css(".chart")))
	mentions(t, text("main"), "demo-buyer", "trail running shoes", "USD 180,000", "% off")
	look("review")
	follow(chromedp.Click(css("[value=reject]")))
	mentions(t, text("#problem"), "note is required")
	run(chromedp.SendKeys(css("[name=note]"), "Welcome aboard."))
	follow(chromedp.SendKeys(css("[value=approve]"), kb.Enter))
	run(chromedp.WaitVisible(css("h1 .completed")))
	committed := s.Settled(e2e.Buyer, id, "completed").At("result.proposals.0")
	expect(t, committed, "proposal_status", "committed")

	product := committed.S("allocations.0.product_id")
	expect(t, s.Call(e2e.Buyer2, "create_media_buy",
		`{"idempotency_key":"$KEY",`+demoAccount2+`,"brand":{"domain":"harborcoffee.example"},"start_time":"`+inDays(3)+`T00:00:00Z",
		"end_time":"`+inDays(12)+`T00:00:00Z","packages":[{"product_id":"trailhead_display",`+
			`"pricing_option_id":"cpm_usd_fixed","budget":30000}]}`), "status", "completed")
	s.Call(e2e.Buyer, "sync_accounts",
		`{"idempotency_key":"$KEY","accounts":[{`+demoAccount+`,"notification_configs":[{"subscriber_id":"storefront","active":false,
		"url":"https://storefront.example/feed","event_types":["product.priced"]}]}]}`)
	for _, page := range [][3]string{
		{"inventory", "inventory?q=hiking", "Trailhead"},
		{"calendar", "inventory/product?id=" + product + "&month=" + committed.S("ext.avails.start_date")[:7], "held"},
		{"orders", "orders", "USD 30,000"},
		{"tasks", "tasks", "<script>"}, {"subscribers", "subscribers", "storefront"},
		{"audit", "audit", "Welcome aboard."}, {"missing", "nope", "no such page"},
	} {
		run(chromedp.Navigate(s.URL + "/console/" + page[1]))
		mentions(t, text("main"), page[2])
		look(page[0])
	}

	run(chromedp.Navigate(s.URL+"/console/try"), chromedp.SendKeys(css("[name=brief]"), "podcasts and newsletters about software, $30K"))
	follow(chromedp.Click(css("main .primary")))
	mentions(t, text(".plans:has(section)"), "USD 30,000")
	look("try")
	card := s.File("card.csv", "Product ID,Name,Channel,CPM,Mood\nnew_one,New one,display,12.50,sunny\n")
	run(chromedp.Navigate(s.URL+"/console/import"), chromedp.SetUploadFiles(css("[name=file]"), []string{card}),
		chromedp.Click(css("[value=preview]")))
	mentions(t, text("[data-ready]"), "new_one", "Mood")
	look("import")
	equal(t, "stored by the preview", s.Try(e2e.Admin, "product", "show", "new_one").Code == 0, false)
	run(chromedp.Click(css("#apply")))
	mentions(t, text("#result section:not([data-ready]) h2"), "Imported")
	mentions(t, s.Run(e2e.Admin, "product", "show", "new_one"), "12.5")
}

func TestConsoleSessionsAndForgery(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	id := s.Call(e2e.Buyer, "get_products", `{"brief":"a bespoke hiking package"}`).S("task_id")
	jar, _ := cookiejar.New(nil)
	client := &http.Client{Jar: jar}
	visit := func(path string, form url.Values, headers ...string) (http.Response, string) {
		t.Helper()
		request, _ := http.NewRequest(map[bool]string{true: http.MethodGet, false: http.MethodPost}[form == nil],
			s.URL+path, strings.NewReader(form.Encode()))
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		for i := 0; i < len(headers); i += 2 {
			request.Header.Set(headers[i], headers[i+1])
		}
		response, err := client.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		page, _ := io.ReadAll(response.Body)
		mentions(t, response.Header.Get("Content-Security-Policy"), "default-src 'none'")
		return *response, string(page)
	}
	status := func(response http.Response, _ string) int { return response.StatusCode }
	review := "/console/reviews/" + id
	_, page := visit(review, nil)
	omits(t, page, "bespoke")
	equal(t, "a buyer's sign-in", status(visit("/console/sign-in", url.Values{"token": {e2e.Buyer}})), http.StatusForbidden)

	created := s.Call(e2e.Admin, "admin_create_token", `{"principal":"desk","role":"reviewer"}`)
	landed, page := visit("/console/sign-in", url.Values{"token": {created.S("token")}, "next": {"//elsewhere.example"}})
	equal(t, "after signing in", landed.Request.URL.String(), s.URL+"/console")
	cookie := landed.Request.Response.Header.Get("Set-Cookie")
	mentions(t, cookie, "HttpOnly", "SameSite=Lax")
	omits(t, cookie, created.S("token"))
	csrf := regexp.MustCompile(`name="csrf" value="(\w+)"`).FindStringSubmatch(page)[1]
	equal(t, "a reviewer's rate card", status(visit("/console/import", url.Values{"csrf": {csrf}})), http.StatusForbidden)
	equal(t, "without the form's token", status(visit(review, url.Values{"decision": {"approve"}})), http.StatusForbidden)
	equal(t, "from another site",
		status(visit(review, url.Values{"decision": {"approve"}, "csrf": {csrf}}, "Sec-Fetch-Site", "cross-site")), http.StatusForbidden)
	s.Run(e2e.Admin, "token", "revoke", created.S("id"))
	equal(t, "with a revoked token", status(visit(review, url.Values{"decision": {"approve"}, "csrf": {csrf}})), http.StatusUnauthorized)
	expect(t, s.Call(e2e.Buyer, "get_task_status", `{"task_id":"`+id+`"}`), "status", "submitted")
}
