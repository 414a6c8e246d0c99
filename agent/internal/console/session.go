package console

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/bearer"
	"github.com/avails/avails/internal/store"
)

const (
	cookieName      = "avails_session"
	sessionLifetime = 12 * time.Hour
	uploadPatience  = 30 * time.Minute
)

// session is stored under the digest of its cookie. It ends with its token.
type session struct {
	TokenDigest string `json:"token_digest"`
	CSRF        string `json:"csrf"`
}

func sessionKey(cookie string) store.Key { return store.Session.Of(bearer.Digest(cookie)) }

func (v *visit) setCookie(value string, maxAge int) {
	http.SetCookie(v.w, &http.Cookie{
		Name: cookieName, Value: value, Path: "/console", MaxAge: maxAge, HttpOnly: true,
		// Lax, so that a link from the team's chat opens signed in.
		SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(v.PublicURL, "https:"),
	})
}

// signedIn shows the sign-in form to anyone else, and checks each POST's form token.
func (c *console) signedIn(serve func(*visit) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v := &visit{console: c, w: w, r: r}
		err := v.recall()
		switch {
		case err != nil:
		case v.csrf == "" && r.Method == http.MethodPost:
			v.problem = adcp.Errorf(adcp.AuthMissing, "The session has ended, and nothing was changed. Sign in again.")
			fallthrough
		case v.csrf == "":
			err = v.render("signin", "Sign in", r.URL.RequestURI())
		case r.Method == http.MethodPost:
			defer v.dropUploads()
			if err = v.readForm(); err == nil {
				err = serve(v)
			}
		default:
			err = serve(v)
		}
		v.finish(err)
	}
}

func (v *visit) recall() error {
	for _, cookie := range v.r.CookiesNamed(cookieName) {
		s, err := store.Decode[session](v.DB.Get(v.r.Context(), sessionKey(cookie.Value)))
		if err != nil {
			return err
		}
		if s == nil {
			continue
		}
		if caller, valid := v.Tokens.Recall(s.TokenDigest); valid {
			v.caller, v.csrf = caller, s.CSRF
		}
	}
	return nil
}

func (v *visit) readForm() error {
	limit := v.Limits.RequestBytes
	if v.r.URL.Path == "/console/import" && v.caller.Role.Covers(auth.Admin) {
		limit = v.Limits.ImportBytes
		door.Extend(v.w, uploadPatience)
	}
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, int64(limit))
	if err := errors.Join(v.r.ParseForm(), v.r.ParseMultipartForm(32<<20)); err != nil {
		if _, over := errors.AsType[*http.MaxBytesError](err); over {
			return adcp.Invalid("", "That is over the limit of %d bytes.", limit)
		}
	}
	if subtle.ConstantTimeCompare([]byte(v.r.PostFormValue("csrf")), []byte(v.csrf)) != 1 {
		return adcp.Errorf(adcp.PermissionDenied, "The form is from another session, and nothing was changed. Reload the page and try again.")
	}
	return nil
}

func (v *visit) dropUploads() {
	if v.r.MultipartForm != nil {
		_ = v.r.MultipartForm.RemoveAll()
	}
}

func (c *console) signIn(w http.ResponseWriter, r *http.Request) {
	v := &visit{console: c, w: w, r: r}
	r.Body = http.MaxBytesReader(w, r.Body, 16<<10)
	next := r.PostFormValue("next")
	if !strings.HasPrefix(next, "/console/") || strings.Contains(next, "..") || strings.HasPrefix(next, "/console/sign-") {
		next = "/console"
	}
	caller, refusal := c.Tokens.AdmitToken(r, strings.TrimSpace(r.PostFormValue("token")))
	if refusal == nil {
		refusal = adcp.AsError(caller.Require(auth.Reviewer, "the console"))
	}
	if refusal != nil {
		v.problem = refusal
		v.finish(v.render("signin", "Sign in", next))
		return
	}
	cookie := rand.Text()
	err := c.DB.Update(r.Context(), func(tx *store.Tx) error {
		tx.Set(sessionKey(cookie), store.Encode(session{caller.Digest, rand.Text()}), sessionLifetime)
		return nil
	})
	if err == nil {
		v.setCookie(cookie, int(sessionLifetime.Seconds()))
		err = v.redirect(next)
	}
	v.finish(err)
}

func (v *visit) signOut() error {
	err := v.DB.Update(v.r.Context(), func(tx *store.Tx) error {
		for _, cookie := range v.r.CookiesNamed(cookieName) {
			tx.Delete(sessionKey(cookie.Value))
		}
		return nil
	})
	if err != nil {
		return err
	}
	v.setCookie("", -1)
	return v.redirect("/console")
}
