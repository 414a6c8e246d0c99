// Package console is the door for the publisher's people: pages rendered on the
// server, which work without a script and better with one.
//
// It must not decide anything by rules of its own, and no buyer may reach it.
package console

import (
	"bytes"
	"context"
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/agent/internal/skills/review"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

//go:embed pages assets
var files embed.FS

// policy allows no inline script or style, so a buyer's text could not run even if it escaped.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// Curation is all that the console uses of curation.Service.
type Curation interface {
	Accounts(principal string) []*curation.Account
	Calendar(id string, from time.Time, days int) (curation.Stock, error)
	Import(ctx context.Context, files []curation.File, o curation.ImportOptions) (*curation.ImportReport, error)
	Orders(ctx context.Context, f curation.OrderFilter) ([]curation.Order, error)
	Preview(ctx context.Context, b curation.Buyer, r *adcp.GetProductsRequest) (answer curation.Answer, err error)
	Shelf(query string, skip, limit, days int) (stock []curation.Stock, total int)
	Today() time.Time
}

// Options is what the console shows and acts through.
type Options struct {
	DB       *store.DB
	Tokens   *auth.Tokens
	Calls    *call.Dispatcher
	Review   *review.Skills
	Tasks    *tasks.Engine
	Curation Curation
	Webhooks *feedwebhooks.Service

	PublicURL string
	Publisher config.Publisher
	Limits    config.Limits
}

type console struct {
	Options
	templates map[string]*template.Template
}

// section is an entry of the menu.
type section struct {
	Path, Name string
	Role       auth.Role
}

var sections = []section{
	{"/console", "Review queue", auth.Reviewer},
	{"/console/inventory", "Inventory", auth.Reviewer},
	{"/console/orders", "Orders", auth.Reviewer},
	{"/console/tasks", "Tasks", auth.Reviewer},
	{"/console/subscribers", "Subscribers", auth.Reviewer},
	{"/console/audit", "Audit trail", auth.Reviewer},
	{"/console/try", "Try a brief", auth.Reviewer},
	{"/console/import", "Rate card", auth.Admin},
}

// New returns the handler of /console and all below it.
func New(o Options) (http.Handler, error) {
	c := &console{Options: o, templates: map[string]*template.Template{}}
	shared, err := template.New("").Funcs(c.functions()).ParseFS(files, "pages/layout.html", "pages/parts.html")
	if err != nil {
		return nil, err
	}
	pages, _ := fs.ReadDir(files, "pages")
	for _, page := range pages {
		c.templates[page.Name()], err = template.Must(shared.Clone()).ParseFS(files, "pages/"+page.Name())
		if err != nil {
			return nil, err
		}
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /console/assets/{name}", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, files, "assets/"+r.PathValue("name"))
	})
	mux.HandleFunc("POST /console/sign-in", c.signIn)
	for pattern, serve := range map[string]func(*visit) error{
		"GET /console": (*visit).queue, "GET /console/{$}": (*visit).queue, "GET /console/audit": (*visit).audit,
		"GET /console/reviews/{id}": (*visit).review, "POST /console/reviews/{id}": (*visit).decide,
		"GET /console/inventory": (*visit).inventory, "GET /console/inventory/product": (*visit).calendar,
		"GET /console/import": (*visit).importForm, "POST /console/import": (*visit).importFiles,
		"GET /console/try": (*visit).tryForm, "POST /console/try": (*visit).try,
		"GET /console/tasks": (*visit).tasks, "GET /console/orders": (*visit).orders,
		"GET /console/subscribers": (*visit).subscribers, "POST /console/subscribers": (*visit).resume,
		"POST /console/sign-out": (*visit).signOut,
		"/console/":              func(*visit) error { return adcp.Errorf(adcp.ReferenceNotFound, "There is no such page.") },
	} {
		mux.Handle(pattern, c.signedIn(serve))
	}
	sameOrigin := http.NewCrossOriginProtection()
	// Behind a proxy the Host header may not be the one that the browser used.
	if public, err := url.Parse(o.PublicURL); err == nil {
		_ = sameOrigin.AddTrustedOrigin(public.Scheme + "://" + public.Host)
	}
	protected := sameOrigin.Handler(mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		protected.ServeHTTP(w, r)
	}), nil
}

// visit is one request of someone who is signed in, or about to.
type visit struct {
	*console
	w      http.ResponseWriter
	r      *http.Request
	caller auth.Caller
	csrf   string
	// problem is shown above the page, whose status it sets.
	problem *adcp.Error
}

// frame is what the layout shows around a page.
type frame struct {
	Title, Publisher, Section, CSRF string
	Caller                          auth.Caller
	Sections                        []section
	Waiting                         int64
	Problem                         *adcp.Error
	Page                            any
}

func (v *visit) render(name, title string, page any) error {
	db := v.DB
	f := frame{Title: title, Publisher: v.Publisher.Name, CSRF: v.csrf, Caller: v.caller, Problem: v.problem, Page: page}
	for _, s := range sections {
		if v.caller.Role.Covers(s.Role) {
			f.Sections = append(f.Sections, s)
			if strings.HasPrefix(v.r.URL.Path, s.Path) {
				f.Section = s.Path
			}
		}
	}
	if len(f.Sections) > 0 && !db.Down() {
		// The page is still of use without the count.
		f.Waiting, _ = v.Tasks.QueueLength(v.r.Context())
	}
	var html bytes.Buffer
	if err := v.templates[name+".html"].ExecuteTemplate(&html, "layout", f); err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	if v.problem != nil {
		status := door.Explain(v.w, v.problem)
		if strings.HasSuffix(string(v.problem.Code), "NOT_FOUND") {
			status = http.StatusNotFound
		}
		v.w.WriteHeader(status)
	}
	_, _ = html.WriteTo(v.w)
	return nil
}

func (v *visit) finish(err error) {
	if err == nil {
		return
	}
	v.problem = call.Refusal(v.DB.Log, err)
	if err := v.render("problem", "That did not work", nil); err != nil {
		v.DB.Log.Error("a console page failed", zap.Error(err))
		http.Error(v.w, "The page could not be shown.", http.StatusInternalServerError)
	}
}

func (v *visit) redirect(path string) error {
	http.Redirect(v.w, v.r, path, http.StatusSeeOther)
	return nil
}

// call runs a skill as the person who is signed in, so the console has no powers of its own.
func (v *visit) call(skill string, input any) call.Reply {
	return v.Calls.Call(v.r.Context(), call.Request{Caller: v.caller, Name: skill, Text: []byte(store.Encode(input)), Blocking: true})
}
