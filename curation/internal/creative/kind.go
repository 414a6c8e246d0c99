package creative

import (
	_ "embed"
	"slices"
	"strings"
)

// The canonical kinds that the rules name.
const (
	image     = "image"
	html5     = "html5"
	tag       = "display_tag"
	video     = "video_hosted"
	videoTag  = "video_vast"
	audio     = "audio_hosted"
	audioTag  = "audio_daast"
	native    = "native_in_feed"
	sponsored = "sponsored_placement"
)

var (
	//go:embed kinds.txt
	kindsText string
	//go:embed channels.txt
	channelsText string

	kindsByWord    = readTable(kindsText)
	kindsByChannel = readTable(channelsText)
)

type row struct {
	kind    string
	phrases []string
}

func readTable(text string) (rows []row) {
	for line := range strings.Lines(text) {
		if kind, phrases, found := strings.Cut(strings.TrimSpace(line), ": "); found && !strings.HasPrefix(line, "#") {
			rows = append(rows, row{kind, strings.Split(phrases, ", ")})
		}
	}
	return rows
}

// Setting is all that a product adds to what its format ids say. Products with equal settings and ids have equal options.
type Setting struct {
	// usual is the kind that its first channel takes, and timed that of its first channel of video or audio.
	usual, timed string
	// screenless says that every channel is audio, and paper that none measures in pixels.
	screenless, paper bool
}

// SettingOf returns the setting of a product on some channels, which may promote a buyer's catalog.
func SettingOf(channels []string, takesCatalog bool) Setting {
	s := Setting{usual: image, screenless: len(channels) > 0, paper: len(channels) > 0}
	for i, channel := range channels {
		kind := kindOfChannel(channel)
		if i == 0 {
			s.usual = kind
		}
		if s.timed == "" && (kind == video || kind == audio) {
			s.timed = kind
		}
		s.screenless = s.screenless && kind == audio
		s.paper = s.paper && (channel == "print" || channel == "ooh")
	}
	if takesCatalog && s.usual == native {
		s.usual = sponsored
	}
	return s
}

func kindOfChannel(channel string) string {
	for _, r := range kindsByChannel {
		if slices.Contains(r.phrases, channel) {
			return r.kind
		}
	}
	return image
}

// named returns the kind that a name's words give, or nothing.
func (s Setting) named(n name) string {
	at := slices.IndexFunc(kindsByWord, func(r row) bool { return n.has(r.phrases) })
	switch {
	case at < 0:
		return ""
	case kindsByWord[at].kind == videoTag && s.screenless:
		return audioTag
	}
	return kindsByWord[at].kind
}

// assumed returns the likeliest kind of a format that has a length, a size or neither.
func (s Setting) assumed(timed, sized bool) string {
	switch {
	case timed && s.timed != "":
		return s.timed
	case timed:
		return video
	case sized && s.usual != video:
		return image
	}
	return s.usual
}
