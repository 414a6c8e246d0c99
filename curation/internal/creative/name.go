package creative

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A name is a format id in words: preRoll_16x9_30s is pre, roll, 16x9 and 30s.
type name []string

var (
	wordStart     = regexp.MustCompile(`([a-z])([A-Z])`)
	wordPattern   = regexp.MustCompile(`\d+x\d+[a-z]*|\d+[a-z]*|[a-z]+`)
	sizePattern   = regexp.MustCompile(`^([1-9]\d{1,4})x([1-9]\d{1,4})(?:px)?$`)
	lengthPattern = regexp.MustCompile(`^([1-9]\d{0,3})(?:s|secs?|seconds?)$`)

	videoRatios  = strings.Fields("16x9 9x16 1x1 4x3 3x4 4x5 2x3 21x9")
	orientations = strings.Fields("vertical horizontal square")
	// limitWords make a measure the end of a range, and paperWords make it something other than pixels.
	limitWords = strings.Fields("max min maximum minimum up upto to under over skip skippable")
	paperWords = strings.Fields("print mm cm inch inches ft")
	// timedWords are used of video and audio alike.
	timedWords     = strings.Fields("roll preroll midroll postroll instream spot commercial bumper")
	hostWords      = []string{"host read", "hostread", "live read"}
	generatedWords = []string{"generative"}
)

func nameOf(id string) name {
	spaced := wordStart.ReplaceAllString(id, "$1 $2")
	return wordPattern.FindAllString(strings.ToLower(spaced), -1)
}

// has reports whether the name holds any of some words or phrases.
func (n name) has(phrases []string) bool {
	text := " " + strings.Join(n, " ") + " "
	return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(text, " "+phrase+" ") })
}

// only returns the place of the one word that fits. It is -1 for none, and for several, which leave the matter open.
func (n name) only(fits func(word string) bool) int {
	at := slices.IndexFunc(n, fits)
	if slices.ContainsFunc(n[at+1:], fits) {
		return -1
	}
	return at
}

// oneOf returns the one of some choices that the name holds, or nothing.
func (n name) oneOf(choices []string) string {
	at := n.only(func(word string) bool { return slices.Contains(choices, word) })
	if at < 0 {
		return ""
	}
	return n[at]
}

// size returns the one size in pixels that the name states, or zeros.
func (n name) size() (width, height int) {
	at := n.only(sizePattern.MatchString)
	if at < 0 || n.has(limitWords) || n.has(paperWords) {
		return 0, 0
	}
	sides := sizePattern.FindStringSubmatch(n[at])
	width, _ = strconv.Atoi(sides[1])
	height, _ = strconv.Atoi(sides[2])
	// A smaller pair is a ratio such as 16x10, or a billboard in feet such as 14x48.
	const leastPixels = 50
	if max(width, height) < leastPixels {
		return 0, 0
	}
	return width, height
}

// milliseconds returns the one length that the name states, or zero.
func (n name) milliseconds() int {
	at := n.only(lengthPattern.MatchString)
	if at < 0 || n.has(limitWords) {
		return 0
	}
	// In video_15_30s, the number before is a second length.
	if at > 0 && strings.Trim(n[at-1], "0123456789") == "" {
		return 0
	}
	seconds, _ := strconv.Atoi(lengthPattern.FindStringSubmatch(n[at])[1])
	return seconds * 1000
}

// timed reports whether the name speaks of a length, exact or not.
func (n name) timed() bool {
	return slices.ContainsFunc(n, lengthPattern.MatchString) || n.has(timedWords)
}
