package store

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"

	lru "github.com/hashicorp/golang-lru/v2"
)

// digester names content by its SHA-256. That is a quarter of the cost of a keyed
// page, so it knows content that it has met by a GMAC, which is several times as
// fast. The key and the tags stay in the process, so nobody can aim at a collision.
type digester struct {
	gmac  cipher.AEAD
	known *lru.Cache[[16]byte, string]
}

func newDigester() (d digester, err error) {
	key := make([]byte, 16)
	_, _ = rand.Read(key) // It never fails.
	block, err := aes.NewCipher(key)
	if err != nil {
		return d, err
	}
	if d.gmac, err = cipher.NewGCM(block); err != nil {
		return d, err
	}
	d.known, err = lru.New[[16]byte, string](blobsKnown)
	return d, err
}

func (d digester) of(content []byte) string {
	var nonce [12]byte
	tag := [16]byte(d.gmac.Seal(nil, nonce[:], nil, content))
	digest, met := d.known.Get(tag)
	if !met {
		sum := sha256.Sum256(content)
		digest = base64.RawURLEncoding.EncodeToString(sum[:24])
		d.known.Add(tag, digest)
	}
	return digest
}
