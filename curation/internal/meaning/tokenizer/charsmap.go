package tokenizer

import (
	"encoding/binary"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"
)

// wholeCluster is the size in bytes below which the reference looks up a character together with its marks.
const wholeCluster = 6

// charsmap is SentencePiece's compiled normalisation: a double-array trie from text to a place in replacements,
// where each replacement ends with a zero byte.
type charsmap struct {
	nodes        []node
	replacements string
}

type node uint32

func (n node) label() uint32    { return uint32(n) & (1<<31 | 0xFF) }
func (n node) ends() bool       { return n&(1<<8) != 0 }
func (n node) children() uint32 { return uint32(n) >> 10 << (uint32(n) & (1 << 9) >> 6) }
func (n node) value() int       { return int(n &^ (1 << 31)) }

// parseCharsmap reads the trie's size in bytes, the trie, and the replacements.
func parseCharsmap(data []byte) (*charsmap, error) {
	const word = 4
	if len(data) < word || uint64(binary.LittleEndian.Uint32(data)) > uint64(len(data)-word) {
		return nil, errors.New("the precompiled charsmap is cut short")
	}
	size := binary.LittleEndian.Uint32(data)
	data = data[word:]
	c := &charsmap{nodes: make([]node, size/word), replacements: string(data[size:])}
	for i := range c.nodes {
		c.nodes[i] = node(binary.LittleEndian.Uint32(data[word*i:]))
	}
	return c, nil
}

func (c *charsmap) normalise(text string) string {
	var out strings.Builder
	for text != "" {
		cluster := text[:clusterSize(text)]
		text = text[len(cluster):]
		if replacement, found := c.replace(cluster); found && len(cluster) < wholeCluster {
			out.WriteString(replacement)
			continue
		}
		for _, r := range cluster {
			if replacement, found := c.replace(string(r)); found {
				out.WriteString(replacement)
			} else {
				out.WriteRune(r)
			}
		}
	}
	return strings.ToValidUTF8(out.String(), "")
}

// replace returns the replacement of the shortest prefix that has one, as the reference does.
func (c *charsmap) replace(text string) (string, bool) {
	place := c.node(0).children()
	for i := 0; i < len(text) && text[i] != 0; i++ {
		place ^= uint32(text[i])
		here := c.node(place)
		if here.label() != uint32(text[i]) {
			break
		}
		place ^= here.children()
		if here.ends() {
			start := min(c.node(place).value(), len(c.replacements))
			replacement, _, _ := strings.Cut(c.replacements[start:], "\x00")
			return replacement, true
		}
	}
	return "", false
}

func (c *charsmap) node(place uint32) node {
	if place >= uint32(len(c.nodes)) {
		return 0
	}
	return c.nodes[place]
}

// clusterSize returns the size of the first character with the marks that follow it. Unicode's other rules for
// grapheme clusters make ones too long to be looked up whole, or join characters that nothing replaces.
func clusterSize(text string) int {
	const zeroWidthJoiner, thaiAm, laoAm = '\u200D', '\u0E33', '\u0EB3'
	first, size := utf8.DecodeRuneInString(text)
	extends := func(r rune) bool {
		mark := r >= utf8.RuneSelf && unicode.In(r, unicode.M, unicode.Other_Grapheme_Extend)
		return mark || r == zeroWidthJoiner || r == thaiAm || r == laoAm
	}
	if !extends(first) && unicode.In(first, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp) {
		return size
	}
	for i, r := range text[size:] {
		if !extends(r) {
			return size + i
		}
	}
	return len(text)
}
