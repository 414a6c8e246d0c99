package webhook

import (
	"errors"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/idna"
)

var escapePattern = regexp.MustCompile(`%[0-9a-fA-F]{2}`)

// canonical returns a URL and its authority in the form that AdCP signs.
func canonical(address string) (target, authority string, err error) {
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || strings.Contains(u.Hostname(), "%") {
		// An IPv6 zone means something on one machine only.
		return "", "", errors.New("the URL has no host that others can reach")
	}
	if host := u.Hostname(); strings.Contains(host, ":") {
		authority = "[" + strings.ToLower(host) + "]"
	} else if authority, err = idna.Lookup.ToASCII(host); err != nil {
		// Names inside a cluster may have an underscore, which IDNA refuses.
		authority = strings.ToLower(host)
	}
	if port := u.Port(); port != "" && u.Scheme+port != "https443" && u.Scheme+port != "http80" {
		authority += ":" + port
	}
	target = u.Scheme + "://" + authority + escapePattern.ReplaceAllStringFunc(withoutDots(u.EscapedPath()), normalEscape)
	if u.RawQuery != "" || u.ForceQuery {
		target += "?" + u.RawQuery
	}
	return target, authority, nil
}

// withoutDots resolves . and .., and unlike path.Clean keeps doubled slashes.
func withoutDots(path string) string {
	var kept []string
	segments := strings.Split(strings.TrimPrefix(path, "/"), "/")
	for i, segment := range segments {
		if segment == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return "/" + strings.Join(kept, "/")
}

func normalEscape(escape string) string {
	code, _ := strconv.ParseUint(escape[1:], 16, 8)
	if plain := string(rune(code)); url.QueryEscape(plain) == plain {
		return plain
	}
	return strings.ToUpper(escape)
}
