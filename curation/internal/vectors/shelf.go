package vectors

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"math"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/internal/store"
)

// family holds …model:text, both as digests: a vector, in little-endian floats. It lies within store.Staging because the
// backups of every release leave that out. For the same reason it is written outside transactions, which during a
// backup would copy each key that they touch.
var family = store.Staging.Of("vector")

const (
	// lifetime is how long a vector outlives the last replica that wanted it.
	lifetime = 7 * 24 * time.Hour
	// keysAtOnce keeps one reply from Redis under a megabyte.
	keysAtOnce = 256
	floatBytes = 4
)

// shelf is one model's vectors in Redis. Its methods take at most keysAtOnce texts.
type shelf struct {
	db    *store.DB
	model string
}

func (l *Library) shelf(s *space) shelf { return shelf{db: l.options.DB, model: s.id} }

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return base64.RawURLEncoding.EncodeToString(sum[:18])
}

func (s shelf) key(text string) string { return s.db.Name(family.Of(s.model, digest(text))) }

// each sends one command for each text, all in one exchange.
func (s shelf) each(ctx context.Context, texts []string, command func(pipe redis.Pipeliner, i int, key string)) ([]redis.Cmder, error) {
	if s.db.Down() {
		return nil, store.ErrDown
	}
	return s.db.Redis.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		for i, text := range texts {
			command(pipe, i, s.key(text))
		}
		return nil
	})
}

func (s shelf) put(ctx context.Context, texts []string, vectors []meaning.Vector) error {
	_, err := s.each(ctx, texts, func(pipe redis.Pipeliner, i int, key string) { pipe.Set(ctx, key, encode(vectors[i]), lifetime) })
	return err
}

func (s shelf) renew(ctx context.Context, texts []string) error {
	_, err := s.each(ctx, texts, func(pipe redis.Pipeliner, _ int, key string) { pipe.Expire(ctx, key, lifetime) })
	return err
}

// absent returns those of the texts that have no vector.
func (s shelf) absent(ctx context.Context, texts []string) (absent []string, err error) {
	replies, err := s.each(ctx, texts, func(pipe redis.Pipeliner, _ int, key string) { pipe.Exists(ctx, key) })
	if err != nil {
		return nil, err
	}
	for i, reply := range replies {
		if reply.(*redis.IntCmd).Val() == 0 {
			absent = append(absent, texts[i])
		}
	}
	return absent, nil
}

// get adds to found the vectors that there are. It deletes a value that is no vector, so that it is made again.
func (s shelf) get(ctx context.Context, texts []string, found map[string]meaning.Vector) error {
	ids := make([]string, len(texts))
	for i, text := range texts {
		ids[i] = digest(text)
	}
	values, err := s.db.GetEach(ctx, family.Of(s.model), ids)
	if err != nil {
		return err
	}
	for i, value := range values {
		if vector := decode(value); vector != nil {
			found[texts[i]] = vector
		} else if value != "" {
			if err := s.db.Redis.Del(ctx, s.key(texts[i])).Err(); err != nil {
				return err
			}
		}
	}
	return nil
}

func encode(vector meaning.Vector) []byte {
	data := make([]byte, 0, floatBytes*len(vector))
	for _, value := range vector {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(value))
	}
	return data
}

// decode returns nil for anything but a vector of unit length.
func decode(value string) meaning.Vector {
	data := []byte(value)
	vector := make(meaning.Vector, len(data)/floatBytes)
	for i := range vector {
		vector[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[floatBytes*i:]))
	}
	if square := vector.Dot(vector); square > 0.99 && square < 1.01 {
		return vector
	}
	return nil
}
