package meaning

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const (
	defaultHub = "https://huggingface.co"
	lockEvery  = 200 * time.Millisecond
)

// Progress is how far the download of one file has come.
type Progress struct {
	// File is its path within the folder.
	File        string
	Done, Total int64
	// Waiting says that another process is downloading it.
	Waiting bool
}

// Pull makes the pinned models whole in the folder, from the Hugging Face Hub or the mirror that HF_ENDPOINT names. It
// resumes what an earlier call left, replaces what is damaged, and needs no network if there is nothing to do.
func Pull(ctx context.Context, folder string, report func(Progress)) error {
	hub := cmp.Or(os.Getenv("HF_ENDPOINT"), defaultHub)
	return puller{hub: hub, folder: folder, report: report, patience: 2 * time.Minute, pause: time.Second}.pull(ctx, pins)
}

type puller struct {
	hub, folder string
	report      func(Progress)
	// patience is how long the hub may be silent, and pause the time between attempts.
	patience, pause time.Duration
}

func (p puller) pull(ctx context.Context, models []pin) error {
	for _, model := range models {
		for _, file := range model.files() {
			if err := p.pullFile(ctx, model, file); err != nil {
				return fmt.Errorf("pull %s of %s: %w", file.name, model.repository, err)
			}
		}
	}
	return nil
}

func (p puller) pullFile(ctx context.Context, model pin, file pinnedFile) error {
	path := model.path(p.folder, file)
	if file.wholeAt(path) {
		return nil
	}
	hub, err := url.Parse(p.hub)
	if err != nil || hub.Host == "" {
		return fmt.Errorf("HF_ENDPOINT must be a URL such as %s", defaultHub)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	progress := Progress{File: filepath.Join(model.shortName(), file.name), Total: file.size}
	// The system drops this lock when its process dies, so a pull that was killed blocks no other.
	lock := flock.New(path+".lock", flock.SetPermissions(0o644))
	defer lock.Close()
	if locked, _ := lock.TryLock(); !locked {
		p.report(Progress{File: progress.File, Total: file.size, Waiting: true})
		if _, err := lock.TryLockContext(ctx, lockEvery); err != nil {
			return err
		}
	}
	if file.wholeAt(path) {
		return nil
	}
	d := download{puller: p, pinned: file, progress: progress, url: hub.JoinPath(model.repository, "resolve", model.revision, file.name)}
	return d.saveAs(ctx, path)
}

func (f pinnedFile) wholeAt(path string) bool {
	file, err := f.open(path)
	return err == nil && file.Close() == nil
}
