package store

import (
	"iter"
	"slices"
	"strings"
	"time"
)

// Growth is by how much one write changes what Redis holds, and for how long. A Lifetime of 0 is for good.
type Growth struct {
	Key      Key
	Bytes    int64
	Lifetime time.Duration
}

// entryBytes is about what Redis spends on a record beside its text: its name, its expiry and its place in an index.
const entryBytes = 200

// Growth yields the records that the transaction writes so far: strings, and those fields and rows that it has read.
// Counters and indexes are left out.
func (tx *Tx) Growth() iter.Seq[Growth] {
	type place struct{ name, field any }
	weigh := func(value any) int64 {
		text, _ := value.(string)
		packed, _ := value.([]byte)
		if size := len(text) + len(packed); size > 0 {
			return int64(size + entryBytes)
		}
		return 0
	}
	return func(yield func(Growth) bool) {
		sizes := map[place]int64{}
		for guard := range slices.Chunk(tx.guards, 4) {
			sizes[place{guard[1], guard[2]}] = weigh(guard[3])
		}
		for rest := tx.writes; len(rest) > 0; {
			end := 1 + rest[0].(int)
			command, name, args := rest[1], rest[2], rest[3:end]
			rest = rest[end:]
			at, size, lifetime := place{name, ""}, int64(0), int64(0)
			switch command {
			case "SET":
				size = weigh(args[0])
				lifetime, _ = args[len(args)-1].(int64)
			case "HSET", "ROW", "HDEL":
				at.field = args[0]
				if _, read := sizes[at]; !read {
					continue
				}
				if command != "HDEL" {
					size = weigh(args[1])
				}
			default:
				continue
			}
			key := Key(strings.TrimPrefix(name.(string), tx.db.prefix))
			if !yield(Growth{key, size - sizes[at], time.Duration(lifetime) * time.Millisecond}) {
				return
			}
			sizes[at] = size
		}
	}
}
