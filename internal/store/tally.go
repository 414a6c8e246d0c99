package store

import (
	"strconv"
	"strings"

	"github.com/redis/go-redis/v9"
)

// Counters are the numbers of one tally. Lua adds them as doubles, so they are exact up to 9e15.
type Counters [32]int64

// CountersOf reads a tally as it is stored. One that is absent is all zeros.
func CountersOf(text string) (c Counters) {
	rest := strings.Trim(text, "[]")
	for i := 0; i < len(c) && rest != ""; i++ {
		var number string
		number, rest, _ = strings.Cut(rest, ",")
		c[i], _ = strconv.ParseInt(number, 10, 64)
	}
	return c
}

func (c *Counters) pack() []byte {
	text := append(make([]byte, 0, 8*len(c)), '[')
	for _, n := range c {
		text = append(strconv.AppendInt(text, n, 10), ',')
	}
	text[len(text)-1] = ']'
	return text
}

// Tally is a hash's field that holds Counters. Transactions add to it, and may depend on no more
// than its staying under some limits, so that many can change it at once and none has to run again.
type Tally struct {
	// Now is what Load read, with all that the transaction has added.
	Now Counters

	tx     *Tx
	at     cell
	row    bool
	stored string
	// loaded says that stored was read, and pinned that the transaction depends on it.
	loaded, pinned bool
}

// Tally returns a hash's field, which reads as zeros until Load.
func (tx *Tx) Tally(key Key, field string) *Tally {
	at := cell{key, field}
	if tx.tallies == nil {
		tx.tallies = map[cell]*Tally{}
	}
	if tx.tallies[at] == nil {
		tx.tallies[at] = &Tally{tx: tx, at: at}
	}
	return tx.tallies[at]
}

// TallyRow is Tally for a table's row.
func (tx *Tx) TallyRow(table Table, id string) *Tally {
	t := tx.Tally(Key(table), id)
	t.row = true
	return t
}

// Load reads, in one round trip, every tally that was named and not yet read. It depends on none of them.
func (tx *Tx) Load() error {
	wanted := map[Key][]string{}
	for at, t := range tx.tallies {
		if !t.loaded {
			wanted[at.key] = append(wanted[at.key], at.field)
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	if tx.db.Down() {
		return ErrDown
	}
	pipe, reads := tx.db.Redis.Pipeline(), map[Key]*redis.SliceCmd{}
	for key, fields := range wanted {
		reads[key] = pipe.HMGet(tx.ctx, tx.db.Name(key), fields...)
	}
	if _, err := pipe.Exec(tx.ctx); err != nil {
		return err
	}
	tx.read = true
	for key, fields := range wanted {
		for i, value := range reads[key].Val() {
			t := tx.tallies[cell{key, fields[i]}]
			t.stored, _ = value.(string)
			t.loaded = true
			for j, n := range CountersOf(t.stored) {
				t.Now[j] += n
			}
		}
	}
	return nil
}

// Pin depends on the tally's being as it was loaded.
func (t *Tally) Pin() {
	if !t.pinned {
		t.pinned = true
		t.tx.guards = append(t.tx.guards, "field", t.tx.db.Name(t.at.key), t.at.field, t.stored)
	}
}

// Allow depends on others' adding no more than so much to each counter, from when it was loaded.
func (t *Tally) Allow(more Counters) {
	for i, n := range CountersOf(t.stored) {
		more[i] += n
	}
	t.tx.guards = append(t.tx.guards, "most", t.tx.db.Name(t.at.key), t.at.field, more.pack())
}

// Add changes the counters by these amounts. A tally that comes to all zeros is removed.
func (t *Tally) Add(change Counters) {
	if change == (Counters{}) {
		return
	}
	for i, n := range change {
		t.Now[i] += n
	}
	command := "ADD"
	if t.row {
		command = "ADDROW"
		t.tx.touch(Table(t.at.key))
	}
	t.tx.Do(command, t.at.key, t.at.field, change.pack())
}
