// Package backupfile writes and reads the file that holds a backup. It never reaches Redis, and knows no key by name.
package backupfile

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/klauspost/compress/gzip"
)

// version numbers the file's layout: gzipped JSON lines, which are a
// heading, the pieces, and the SHA-256 of all those lines.
const version = 1

// Heading is the first line of a backup.
type Heading struct {
	Version int       `json:"avails_backup"`
	Format  int       `json:"store_format"`
	Taken   time.Time `json:"taken_at"`
}

// Piece is a key, or part of a large one.
type Piece struct {
	Key  string `json:"key,omitempty"`
	Type string `json:"type,omitempty"`
	// Expires is in Unix milliseconds.
	Expires int64 `json:"expires,omitzero"`
	// Items are a string's value, a set's members, or pairs: field and value,
	// member and score, or a stream's id and entry.
	Items [][]byte `json:"items,omitempty"`
	// SHA256 is alone on the last line.
	SHA256 string `json:"sha256,omitempty"`
}

// itemsEach is how many items make one member of each type of key.
var itemsEach = map[string]int{"string": 1, "set": 1, "hash": 2, "zset": 2, "stream": 2}

// Members yields the items of each member of the key.
func (p Piece) Members() iter.Seq[[][]byte] { return slices.Chunk(p.Items, itemsEach[p.Type]) }

// Writer writes one backup.
type Writer struct {
	packed *gzip.Writer
	sum    hash.Hash
}

// NewWriter starts the backup of a store that has a format.
func NewWriter(w io.Writer, format int, now time.Time) *Writer {
	packed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
	b := &Writer{packed, sha256.New()}
	// A gzip writer repeats its first error.
	_ = b.writeLine(Heading{version, format, now.UTC().Truncate(time.Second)})
	return b
}

// Write adds a piece.
func (b *Writer) Write(p Piece) error { return b.writeLine(p) }

func (b *Writer) writeLine(value any) error {
	line, err := json.Marshal(value, jsontext.AllowInvalidUTF8(true))
	if err != nil {
		return err
	}
	_, err = io.MultiWriter(b.sum, b.packed).Write(append(line, '\n'))
	return err
}

// Close ends the file with its checksum, without which it counts as cut short.
func (b *Writer) Close() error {
	if err := b.Write(Piece{SHA256: hex.EncodeToString(b.sum.Sum(nil))}); err != nil {
		return err
	}
	return b.packed.Close()
}

// ErrDamaged means that a backup is not as it was written.
var ErrDamaged = errors.New("the backup is damaged or cut short")

// Read gives each piece to take, if the store's format is no newer than format. Only at the end is the file known to be whole.
func Read(r io.Reader, format int, take func(Piece) error) (h Heading, err error) {
	notOne := errors.New("this is not a file that `avails backup` wrote")
	unpacked, err := gzip.NewReader(r)
	if err != nil {
		return h, notOne
	}
	lines := bufio.NewReader(unpacked)
	line, err := lines.ReadSlice('\n')
	switch {
	case err != nil && !errors.Is(err, bufio.ErrBufferFull) && !errors.Is(err, io.EOF):
		return h, ErrDamaged
	case json.Unmarshal(line, &h) != nil || h.Version == 0:
		return h, notOne
	case h.Version > version || h.Format > format:
		return h, fmt.Errorf("the backup has version %d and store format %d, and this binary reads up to %d and %d; use a newer avails",
			h.Version, h.Format, version, format)
	}
	sum := sha256.New()
	for {
		sum.Write(line)
		var p Piece
		line, err = lines.ReadBytes('\n')
		if err != nil || json.Unmarshal(line, &p) != nil {
			return h, ErrDamaged
		}
		if p.SHA256 != "" {
			_, err := lines.ReadByte()
			isLast := errors.Is(err, io.EOF)
			if !isLast || p.SHA256 != hex.EncodeToString(sum.Sum(nil)) {
				return h, ErrDamaged
			}
			return h, nil
		}
		if each := itemsEach[p.Type]; each == 0 || len(p.Items)%each != 0 {
			return h, ErrDamaged
		}
		if err := take(p); err != nil {
			return h, err
		}
	}
}
