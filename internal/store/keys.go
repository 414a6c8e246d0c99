package store

import "strings"

// format numbers the layout of the keys and the JSON of their records. Raise it, with a
// Migration, whenever an older binary would misread the store.
const format = 2

// Key names a Redis key, without the namespace that starts them all.
type Key string

// Of returns one member of a family of keys.
func (k Key) Of(parts ...string) Key { return k + ":" + Key(strings.Join(parts, ":")) }

// The keys that the store itself uses, and those of tasks and the feed's subscribers. "…" marks a family.
// Each subject of curation and of the agent names its own; docs/architecture.md lists them.
const (
	metaKey Key = "meta" // hash: format, id, and restoring or migrating while that is unfinished
	blobKey Key = "blob" // …sha256: a compressed result
	// hash, while a backup runs: each key written since it began → the expiry that it had. …key: its copy
	backupKey Key = "backup"

	JobsDue     Key = "jobs:due"     // sorted set: "kind id" by the time it is due
	JobsLeased  Key = "jobs:leased"  // sorted set: "kind id" by the end of its lease
	JobsOffered Key = "jobs:offered" // sorted set: the leased jobs that no worker has started, by the time they were due
	JobsState   Key = "jobs:state"   // hash: the lease, attempts and next run of each leased job

	Task        Key = "task"         // …id: a task
	TasksOf     Key = "tasks:of"     // …principal: sorted set of task ids, by expiry
	TasksAll    Key = "tasks:all"    // sorted set of the newest task ids, by expiry
	ReviewQueue Key = "tasks:review" // sorted set of task ids, by the start of their review
	Audit       Key = "audit"        // stream of decisions
	Session     Key = "session"      // …digest of its cookie: a sign-in to the console

	Staging Key = "staging" // …id: hash, a table's next contents. …vector, model, text: see curation/internal/vectors

	Subscribers Key = "feed:subscribers" // hash: "account principal" → its webhook subscribers
	Listening   Key = "feed:listening"   // set of the active subscribers' names
	FeedCursor  Key = "feed:cursor"      // …subscriber's name: its place in the log, and its last attempts
)

// Table names a hash that every replica mirrors in memory. Beside it are
// <name>:head, with its revision, and <name>:changed, its rows by revision.
type Table Key

// The tables of credentials.
const (
	Tokens      Table = "tokens" // sha256 of a token → its holder
	SigningKeys Table = "keys"   // key id → a webhook signing key
)
