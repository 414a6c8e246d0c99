package serve

import (
	"net"
	"strings"
	"testing"

	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/check"
)

func TestThePublicURLOfAListenerOnEveryAddressIsLocalhost(t *testing.T) {
	for ip, want := range map[string]string{"0.0.0.0": "http://localhost:80", "::": "http://localhost:80", "::1": "http://[::1]:80"} {
		check.Equal(t, ip, localURL(&net.TCPAddr{IP: net.ParseIP(ip), Port: 80}), want)
	}
}

func TestTheGreetingShowsOnlyWhatTheProcessServes(t *testing.T) {
	for _, c := range []struct {
		role                string
		demo, doors, tokens bool
	}{{config.RoleAll, false, true, false}, {config.RoleAPI, true, true, true}, {config.RoleWorker, true, false, false}} {
		var out strings.Builder
		greet(&out, &config.Config{Role: c.role, Demo: c.demo}, "v1", &net.TCPAddr{}, "here")
		check.Equal(t, c.role+": doors", strings.Contains(out.String(), "/a2a"), c.doors)
		check.Equal(t, c.role+": tokens", strings.Contains(out.String(), "demo-admin"), c.tokens)
	}
}
