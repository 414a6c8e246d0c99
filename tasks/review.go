package tasks

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
)

// Review is a task's wait for one of the publisher's people. Owners never see it.
type Review struct {
	// Title says what is to be decided, and Reasons which rules sent it here.
	Title   string    `json:"title"`
	Reasons []string  `json:"reasons"`
	Since   time.Time `json:"since"`
	Until   time.Time `json:"until"`
	// Decision is the latest.
	Decision *Decision `json:"decision,omitzero"`
}

// Decision is a reviewer's word.
type Decision struct {
	// Verdict is Approve, Reject or Ask.
	Verdict string    `json:"verdict"`
	By      string    `json:"by"`
	At      time.Time `json:"at"`
	Note    string    `json:"note,omitempty"`
	// Terms are an approval's adjustments, for the Worker to read.
	Terms jsontext.Value `json:"terms,omitzero"`
}

// The verdicts.
const (
	Approve = "approve"
	Reject  = "reject"
	Ask     = "ask"
)

func (t *Task) decision() *Decision {
	if t.Review == nil {
		return nil
	}
	return t.Review.Decision
}

// Decide records a decision. Of several that race one is recorded, and the
// others get a WrongPhase. An approval's effect follows on a worker.
func (e *Engine) Decide(ctx context.Context, id string, d Decision) (*Task, error) {
	return e.change(ctx, id, func(tx *store.Tx, t *Task) error {
		next, note := Approved, "A reviewer approved; completing."
		switch d.Verdict {
		case Reject:
			next, note = Rejected, "The publisher declined: "+d.Note
		case Ask:
			next, note = Queried, d.Note
		}
		if t.Review == nil || !t.Phase.leadsTo(next) {
			return WrongPhase{t}
		}
		d.At = e.now()
		if d.At.After(t.Review.Until) {
			return adcp.Errorf(adcp.InvalidState, "the review's deadline has passed, and its reservation with it")
		}
		t.Review.Decision = &d
		if next == Rejected {
			t.Error = adcp.Errorf(adcp.PolicyViolation, "%s", note)
		}
		if d.Note != "" {
			t.say(Entry{At: d.At, From: FromReviewer, Text: d.Note})
		}
		e.audit(tx, t, d.By, d.Verdict, d.Note)
		return e.move(tx, t, next, note)
	})
}

// Queue returns the tasks under review, the longest waiting first.
func (e *Engine) Queue(ctx context.Context) ([]*Task, error) {
	return e.read(ctx, redis.ZRangeArgs{Key: e.o.DB.Name(store.ReviewQueue), Start: 0, Stop: listLimit - 1})
}

// QueueLength returns how many tasks are under review.
func (e *Engine) QueueLength(ctx context.Context) (int64, error) {
	return e.o.DB.Redis.ZCard(ctx, e.o.DB.Name(store.ReviewQueue)).Result()
}

// AuditEntry is one line of the audit trail, which outlives its task.
type AuditEntry struct {
	At time.Time `json:"at"`
	// By is empty where Avails itself acted.
	By string `json:"by,omitempty"`
	// Action is a verdict, or answer, cancel, lapse or fail.
	Action string         `json:"action"`
	TaskID string         `json:"task_id"`
	Owner  string         `json:"owner"`
	Title  string         `json:"title"`
	Note   string         `json:"note,omitempty"`
	Terms  jsontext.Value `json:"terms,omitzero"`
}

func (e *Engine) audit(tx *store.Tx, t *Task, by, action, note string) {
	entry := AuditEntry{At: e.now(), By: by, Action: action, TaskID: t.ID, Owner: t.Principal, Title: t.Review.Title, Note: note}
	if action == Approve {
		entry.Terms = t.Review.Decision.Terms
	}
	tx.Do("XADD", store.Audit, "*", "entry", store.Encode(entry))
}

// Audit returns up to limit entries, the newest first: of one task, or of all
// when id is empty. since only saves reading further back.
func (e *Engine) Audit(ctx context.Context, id string, since time.Time, limit int) ([]AuditEntry, error) {
	const page = 1000
	// Entries are numbered by Redis's clock, which may differ from ours.
	oldest := strconv.FormatInt(max(since.Add(-time.Hour).UnixMilli(), 0), 10)
	var entries []AuditEntry
	for before := "+"; ; {
		messages, err := e.o.DB.Redis.XRevRangeN(ctx, e.o.DB.Name(store.Audit), before, oldest, page).Result()
		if err != nil {
			return nil, err
		}
		for _, message := range messages {
			text, _ := message.Values["entry"].(string)
			before = "(" + message.ID
			if !strings.Contains(text, id) {
				continue
			}
			entry, err := store.Decode[AuditEntry](text, nil)
			if err != nil {
				return nil, err
			}
			if id == "" || entry.TaskID == id {
				entries = append(entries, *entry)
				if len(entries) == limit {
					return entries, nil
				}
			}
		}
		if len(messages) < page {
			return entries, nil
		}
	}
}

// chatText keeps a buyer's words from becoming a mention or a link in a chat.
var chatText = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// notifyTeam tells the publisher's chat of a task that has joined the queue.
func (e *Engine) notifyTeam(ctx context.Context, job jobs.Job) error {
	t, err := e.Get(ctx, job.ID)
	if errors.Is(err, ErrNotFound) || err == nil && t.Phase != InReview {
		return nil
	}
	if err != nil {
		return err
	}
	text := fmt.Sprintf("Review needed for %s: %s (%s)", t.Principal, t.Review.Title, strings.Join(t.Review.Reasons, "; "))
	link := fmt.Sprintf("<%s/console/reviews/%s|Open it in the console>", e.o.Config.PublicURL, t.ID)
	body := store.Encode(struct {
		Text string `json:"text"`
	}{chatText.Replace(text) + "\n" + link})
	ctx, cancel := context.WithTimeout(ctx, e.o.Config.Outbound.Timeout)
	defer cancel()
	response, err := e.o.Team.Do(ctx, outbound.Request{
		URL: e.o.Config.Review.Webhook, Header: http.Header{"Content-Type": {"application/json"}}, Body: []byte(body),
	})
	if err == nil && !response.OK() {
		err = fmt.Errorf("answered %d", response.Status)
	}
	if err != nil {
		return fmt.Errorf("review.webhook %w", err)
	}
	return nil
}
