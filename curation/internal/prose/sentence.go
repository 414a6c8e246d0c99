package prose

import (
	"strings"
)

// Sentences joins the parts that are not empty, each with a capital and a full stop.
func Sentences(parts ...string) string {
	var b strings.Builder
	size := 0
	for _, part := range parts {
		size += len(part) + 2
	}
	b.Grow(size)
	for _, part := range parts {
		if part == "" {
			continue
		}
		if b.Len() > 0 {
			b.WriteByte(' ')
		}
		if first := part[0]; 'a' <= first && first <= 'z' {
			b.WriteByte(first - 'a' + 'A')
			part = part[1:]
		}
		b.WriteString(part)
		if !strings.HasSuffix(part, ".") {
			b.WriteByte('.')
		}
	}
	return b.String()
}

// Quoted lists a buyer's words, no more of them than a note can bear.
func Quoted(words ...string) string {
	const most, longest = 6, 80
	list := make([]string, 0, most)
	for _, w := range words[:min(len(words), most)] {
		if len(w) > longest {
			w = w[:longest] + "…"
		}
		list = append(list, `"`+strings.ToValidUTF8(w, "")+`"`)
	}
	return List(list)
}
