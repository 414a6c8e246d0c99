package skills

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

// negotiate returns the release to answer in. A later release of the same major
// gets ours; a pre-release must match exactly. A malformed pin is for the
// request's shape to refuse.
func negotiate(input shape.Value) (string, error) {
	pinned, majorPin := input.Get("adcp_version").Text(), input.Get("adcp_major_version")
	switch {
	case majorPin.Kind() == '0' && majorPin.Int() > 0 && majorPin.Int() != major:
		return latest, unsupported("adcp_major_version", majorPin.Raw())
	case slices.Contains(releases, pinned):
		return pinned, nil
	case pinned == "" || !releasePattern.MatchString(pinned) || strings.HasPrefix(pinned, "3.") && !strings.Contains(pinned, "-"):
		return latest, nil
	}
	return latest, unsupported("adcp_version", pinned)
}

func unsupported(field, pinned string) error {
	refusal := adcp.Errorf(adcp.VersionUnsupported, "AdCP %s is not supported; this agent speaks %s", shape.Clip(pinned), strings.Join(releases, ", ")).At(field)
	refusal.Details = jsontext.Value(store.Encode(struct {
		Versions []string `json:"supported_versions"`
		Majors   []int    `json:"supported_majors"`
	}{releases, []int{major}}))
	return refusal
}
