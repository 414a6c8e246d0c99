// Package creative works out AdCP's format options from format ids. An option has
// only the measures that its id states. It must also have a kind, so where the id
// names none, the product's channels decide. It knows nothing of buyers' creatives, or
// of the rest of a product.
package creative

import (
	"math"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
)

// Option is a format declared by its kind and measures.
type Option struct {
	ID     string `json:"format_option_id"`
	Kind   string `json:"format_kind"`
	Params Params `json:"params"`
	// Refs is the format id that the option stands for, as the publisher wrote it.
	Refs []jsontext.Value `json:"v1_format_ref,omitempty"`
	// Assumed says that the kind comes from the product's channels.
	Assumed bool `json:"-"`
}

// Params are an option's measures. A banner has a size, and a video has limits on one.
type Params struct {
	Width       int    `json:"width,omitzero"`
	Height      int    `json:"height,omitzero"`
	MinWidth    int    `json:"min_width,omitzero"`
	MaxWidth    int    `json:"max_width,omitzero"`
	MinHeight   int    `json:"min_height,omitzero"`
	MaxHeight   int    `json:"max_height,omitzero"`
	Ratio       string `json:"aspect_ratio,omitempty"`
	Orientation string `json:"orientation,omitempty"`
	DurationMS  int    `json:"duration_ms_exact,omitzero"`
	// Source says who makes the creative, where that is not the buyer, whom AdCP presumes.
	Source string `json:"asset_source,omitempty"`
}

// Format is a format id, and its JSON with any members that Avails does not read.
type Format struct {
	adcp.FormatID
	JSON jsontext.Value
}

// Options returns an option for each distinct format. A product with no format gets one of its channel's kind.
func (s Setting) Options(formats []Format) []Option {
	if len(formats) == 0 {
		return []Option{{ID: s.usual, Kind: s.usual, Assumed: true}}
	}
	var options []Option
	seen, taken := map[adcp.FormatID]bool{}, map[string]bool{}
	for _, f := range formats {
		if seen[f.FormatID] {
			continue
		}
		o := s.option(f)
		if taken[o.ID] {
			o.ID = migratedID(f.FormatID)
		}
		seen[f.FormatID], taken[o.ID] = true, true
		options = append(options, o)
	}
	return options
}

func (s Setting) option(f Format) Option {
	n := nameOf(f.ID)
	width, height := int(f.Width), int(f.Height)
	if width == 0 && !s.paper {
		width, height = n.size()
	}
	o := Option{ID: optionID(f.FormatID, n), Kind: s.named(n), Refs: []jsontext.Value{f.JSON}}
	if o.Kind == "" {
		o.Kind = s.assumed(f.DurationMS > 0 || n.timed(), width > 0)
		o.Assumed = true
	}
	switch o.Kind {
	case image, html5, tag:
		o.Params = Params{Width: width, Height: height}
	case video, videoTag:
		o.Params = Params{
			MinWidth: width, MaxWidth: width, MinHeight: height, MaxHeight: height, DurationMS: length(f.FormatID, n),
			Ratio: strings.Replace(n.oneOf(videoRatios), "x", ":", 1), Orientation: n.oneOf(orientations),
		}
	case audio, audioTag:
		o.Params = Params{DurationMS: length(f.FormatID, n)}
	}
	if o.Kind == audio && n.has(hostWords) {
		o.Params.Source = "publisher_host_recorded"
	}
	if o.Kind == image && n.has(generatedWords) {
		o.Params.Source = "agent_synthesized"
	}
	return o
}

// length is in whole milliseconds, which is all that an option can state.
func length(id adcp.FormatID, n name) int {
	switch {
	case id.DurationMS == 0:
		return n.milliseconds()
	case id.DurationMS != math.Trunc(id.DurationMS) || id.DurationMS > math.MaxInt32:
		return 0
	}
	return int(id.DurationMS)
}

// optionID is the format's id, with the size and length that tell a template's forms apart.
func optionID(id adcp.FormatID, n name) string {
	text := id.ID
	size := strconv.Itoa(int(id.Width)) + "x" + strconv.Itoa(int(id.Height))
	if id.Width > 0 && !n.has([]string{size}) {
		text += "_" + size
	}
	if id.DurationMS > 0 && id.DurationMS != float64(n.milliseconds()) {
		text += "_" + strconv.FormatFloat(math.Round(id.DurationMS), 'f', 0, 64) + "ms"
	}
	return text
}
