package store

import (
	"bytes"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/klauspost/compress/s2"
)

// ErrGone means that a result has outlived its time.
var ErrGone = errors.New("the stored result has expired")

// Blob is a JSON result: itself when small, else the digest that it is stored
// under, so that many answers with the same content share one copy.
type Blob struct {
	Text   string `json:"text,omitempty"`
	Digest string `json:"digest,omitempty"`
}

// inlineLimit is about where a key of its own starts to cost less than a copy.
const inlineLimit = 1024

// blobsKnown is how many blobs a process remembers having stored.
const blobsKnown = 4096

// PutBlob stores content for at least lifetime.
func (tx *Tx) PutBlob(content []byte, lifetime time.Duration) Blob {
	if len(content) <= inlineLimit {
		return Blob{Text: string(content)}
	}
	digest := tx.db.digests.of(content)
	key := blobKey.Of(digest)
	if tx.db.blobs.Contains(digest) {
		tx.guards = append(tx.guards, "exists", tx.db.Name(key), "", "1")
	} else {
		tx.Do("SET", key, pack(content), "NX", "PX", lifetime.Milliseconds())
	}
	tx.Do("PEXPIRE", key, lifetime.Milliseconds(), "GT")
	tx.blobs = append(tx.blobs, digest)
	return Blob{Digest: digest}
}

// packRoom is for s2, which asks for more room than the content has and uses a fifth of it.
var packRoom = sync.Pool{New: func() any { return new([128 << 10]byte) }}

func pack(content []byte) []byte {
	room := packRoom.Get().(*[128 << 10]byte)
	defer packRoom.Put(room)
	return bytes.Clone(s2.Encode(room[:], content))
}

// KeepBlob makes a stored blob last for at least lifetime.
func (tx *Tx) KeepBlob(b Blob, lifetime time.Duration) {
	if b.Digest != "" {
		tx.Do("PEXPIRE", blobKey.Of(b.Digest), lifetime.Milliseconds(), "GT")
	}
}

// noteBlobs remembers what need not be sent again. After a loss it forgets,
// since the blob's absence may be why.
func (tx *Tx) noteBlobs(stored bool) {
	for _, digest := range tx.blobs {
		if stored {
			tx.db.blobs.Add(digest, struct{}{})
		} else {
			tx.db.blobs.Remove(digest)
		}
	}
}

// Blob returns what PutBlob stored.
func (db *DB) Blob(ctx context.Context, b Blob) ([]byte, error) {
	if b.Digest == "" {
		return []byte(b.Text), nil
	}
	packed, err := db.Get(ctx, blobKey.Of(b.Digest))
	if err != nil {
		return nil, err
	}
	if packed == "" {
		return nil, ErrGone
	}
	return s2.Decode(nil, []byte(packed))
}
