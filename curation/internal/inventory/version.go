package inventory

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"strconv"
)

// Marks say when a layer last changed at all, and in anything but prices. A mark
// is a time in microseconds, made to rise strictly, so that none is used twice
// even if Redis loses its last writes.
type Marks struct {
	Any       int64 `json:"any"`
	Structure int64 `json:"structure"`
}

// Over returns the marks of an account's layer, which also moves with the public one.
func (m Marks) Over(public Marks) Marks {
	return Marks{Any: max(m.Any, public.Any), Structure: max(m.Structure, public.Structure)}
}

// Feed is the head of the change log.
type Feed struct {
	// Seq and Mark are those of the last entry.
	Seq    int64 `json:"seq"`
	Mark   int64 `json:"mark"`
	Public Marks `json:"public"`
	// Edition is the last that subscribers were told of.
	Edition int `json:"edition,omitzero"`
}

// Marks returns those of the view's layer.
func (v View) Marks() Marks {
	if v.Layer == "" {
		return v.Feed.Public
	}
	return v.Overlay(v.Layer).Marks.Over(v.Feed.Public)
}

// Token returns the opaque version of a layer at a mark. The scope is empty for
// a buyer's unfiltered read, whose token is also that of the feed's events.
func Token(secret, layer string, mark int64, scope string) string {
	return seal(secret, layer, mark, "edition "+strconv.Itoa(edition)+"\n"+scope)
}

// seal is the same in every edition, as the ids of events must be.
func seal(secret, layer string, mark int64, scope string) string {
	text := make([]byte, 0, 256)
	text = binary.BigEndian.AppendUint64(append(text, secret...), uint64(mark))
	text = append(append(append(text, layer...), 0), scope...)
	sum := sha256.Sum256(text)
	return base64.RawURLEncoding.EncodeToString(sum[:15])
}
