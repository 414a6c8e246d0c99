package call

import (
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

const (
	major  = 3
	latest = "3.1"
)

var (
	releases       = []string{"3.0", "3.1-rc.4", latest}
	releasePattern = regexp.MustCompile(`^\d+\.\d+(-[a-zA-Z0-9.-]+)?$`)
)

// Versions returns the major versions and the releases of AdCP that are served.
func Versions() (majors []int, served []string) { return []int{major}, slices.Clone(releases) }

// negotiate returns the release to answer in. A later release of the same major
// gets ours; a pre-release must match exactly. A malformed pin is for the
// request's shape to refuse.
func negotiate(input shape.Value) (string, error) {
	majorPin := input.Get("adcp_major_version")
	if majorPin.Kind() == '0' && majorPin.Int() > 0 && majorPin.Int() != major {
		return latest, unsupported("adcp_major_version", majorPin.Raw())
	}
	pinned := input.Get("adcp_version").Text()
	if slices.Contains(releases, pinned) {
		return pinned, nil
	}
	if pinned == "" || !releasePattern.MatchString(pinned) {
		return latest, nil
	}
	if sameMajor, preRelease := strings.HasPrefix(pinned, "3."), strings.Contains(pinned, "-"); sameMajor && !preRelease {
		return latest, nil
	}
	return latest, unsupported("adcp_version", pinned)
}

func unsupported(field, pinned string) error {
	served := strings.Join(releases, ", ")
	refusal := adcp.Errorf(adcp.VersionUnsupported, "AdCP %s is not supported; this agent speaks %s", shape.Clip(pinned), served)
	refusal.Details = jsontext.Value(store.Encode(struct {
		Versions []string `json:"supported_versions"`
		Majors   []int    `json:"supported_majors"`
	}{releases, []int{major}}))
	return refusal.At(field)
}
