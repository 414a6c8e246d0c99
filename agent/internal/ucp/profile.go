package ucp

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// Profile returns the document at /.well-known/ucp.
func Profile(publicURL string) []byte {
	const site = "https://ucp.dev/" + release
	var profile struct {
		UCP struct {
			Version      string              `json:"version"`
			Services     map[string][]entity `json:"services"`
			Capabilities map[string][]entity `json:"capabilities"`
			Payments     struct{}            `json:"payment_handlers"`
		} `json:"ucp"`
	}
	profile.UCP.Version = release
	profile.UCP.Services = map[string][]entity{"dev.ucp.shopping": {
		{release, site + "/specification/overview", site + "/services/shopping/rest.openapi.json", "rest", publicURL + "/ucp"},
		{release, site + "/specification/overview", site + "/services/shopping/mcp.openrpc.json", "mcp", publicURL + "/mcp"},
	}}
	capability := func(name string) []entity {
		spec, schema := site+"/specification/catalog/"+name, site+"/schemas/shopping/catalog_"+name+".json"
		return []entity{{Version: release, Spec: spec, Schema: schema}}
	}
	profile.UCP.Capabilities = map[string][]entity{searchCapability: capability("search"), lookupCapability: capability("lookup")}
	return []byte(store.Encode(profile))
}

const (
	profileLifetime = 5 * time.Minute
	// A profile that could not be had is asked for again after this.
	failureLifetime = 10 * time.Second
)

// platform is what a caller's own profile came to.
type platform struct {
	// shared are the capabilities that both sides have, at our release.
	shared  []string
	failure *failure
	until   time.Time
}

var everything = platform{shared: []string{searchCapability, lookupCapability}}

// negotiate reads a caller's profile. A caller that names none is taken to speak
// our release, and so is one whose profile the demo may not fetch.
func (d *Door) negotiate(ctx context.Context, url, version string) platform {
	if version != "" && version != release {
		return unsupported(version)
	}
	if url == "" {
		return everything
	}
	p, _ := d.platforms.Get(url)
	if now := d.Now(); now.After(p.until) {
		p = d.fetch(context.WithoutCancel(ctx), url)
		if p.failure == nil {
			p.until = now.Add(profileLifetime)
		} else {
			p.until = now.Add(failureLifetime)
		}
		d.platforms.Add(url, p)
	}
	return p
}

func undiscovered(status int, code, content string) platform {
	return platform{failure: &failure{Code: code, Content: content, status: status, discovery: true}}
}

func unsupported(version string) platform {
	content := "UCP " + shape.Clip(version) + " is not supported; this business speaks " + release
	return undiscovered(http.StatusUnprocessableEntity, "version_unsupported", content)
}

func (d *Door) fetch(ctx context.Context, url string) (p platform) {
	switch err := d.Client.Callable(ctx, url); {
	case errors.Is(err, outbound.ErrLoopback):
		return everything
	case err != nil:
		return undiscovered(http.StatusBadRequest, "invalid_profile_url", "the profile's URL "+err.Error())
	}
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	response, err := d.Client.Do(ctx, outbound.Request{URL: url, MaxBytes: 256 << 10})
	if err != nil || !response.OK() {
		return undiscovered(http.StatusFailedDependency, "profile_unreachable", "the profile could not be fetched")
	}
	var theirs struct {
		UCP envelope `json:"ucp"`
	}
	if json.Unmarshal(response.Body, &theirs) != nil || theirs.UCP.Version == "" {
		return undiscovered(http.StatusUnprocessableEntity, "profile_malformed", "the profile is not a UCP profile")
	}
	if theirs.UCP.Version != release {
		return unsupported(theirs.UCP.Version)
	}
	for _, name := range everything.shared {
		if slices.ContainsFunc(theirs.UCP.Capabilities[name], func(e entity) bool { return e.Version == release }) {
			p.shared = append(p.shared, name)
		}
	}
	return p
}
