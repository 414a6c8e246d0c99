package store

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/klauspost/compress/gzip"
)

// backupVersion numbers the file's layout: gzipped JSON lines, which are a
// heading, the pieces, and the SHA-256 of all those lines.
const backupVersion = 1

// BackupHeading is the first line of a backup.
type BackupHeading struct {
	Version int       `json:"avails_backup"`
	Format  int       `json:"store_format"`
	Taken   time.Time `json:"taken_at"`
}

// piece is a key, or part of a large one.
type piece struct {
	Key  Key    `json:"key,omitempty"`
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

type backupWriter struct {
	packed *gzip.Writer
	sum    hash.Hash
}

func newBackupWriter(w io.Writer, now time.Time) *backupWriter {
	packed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
	b := &backupWriter{packed, sha256.New()}
	// A gzip writer repeats its first error.
	_ = b.write(BackupHeading{backupVersion, format, now.UTC().Truncate(time.Second)})
	return b
}

func (b *backupWriter) write(line any) error {
	_, err := io.WriteString(io.MultiWriter(b.sum, b.packed), Encode(line)+"\n")
	return err
}

func (b *backupWriter) close() error {
	if err := b.write(piece{SHA256: hex.EncodeToString(b.sum.Sum(nil))}); err != nil {
		return err
	}
	return b.packed.Close()
}

// ErrDamaged means that a backup is not as it was written.
var ErrDamaged = errors.New("the backup is damaged or cut short")

// CheckBackup reads a backup to its end, and returns an error unless it can be restored.
func CheckBackup(r io.Reader) (BackupHeading, error) {
	return readBackup(r, func(piece) error { return nil })
}

func readBackup(r io.Reader, take func(piece) error) (h BackupHeading, err error) {
	notOne := errors.New("this is not a file that `avails backup` wrote")
	unpacked, err := gzip.NewReader(r)
	if err != nil {
		return h, notOne
	}
	lines, sum := bufio.NewReader(unpacked), sha256.New()
	line, err := lines.ReadSlice('\n')
	switch {
	case err != nil && !errors.Is(err, bufio.ErrBufferFull) && !errors.Is(err, io.EOF):
		return h, ErrDamaged
	case json.Unmarshal(line, &h) != nil || h.Version == 0:
		return h, notOne
	case h.Version > backupVersion || h.Format > format:
		return h, fmt.Errorf("the backup has version %d and store format %d, and this binary reads up to %d and %d; use a newer avails", h.Version, h.Format, backupVersion, format)
	}
	for {
		sum.Write(line)
		var p piece
		if line, err = lines.ReadBytes('\n'); err != nil || json.Unmarshal(line, &p) != nil {
			return h, ErrDamaged
		}
		if p.SHA256 != "" {
			if _, err := lines.ReadByte(); !errors.Is(err, io.EOF) || p.SHA256 != hex.EncodeToString(sum.Sum(nil)) {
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
