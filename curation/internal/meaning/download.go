package meaning

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"time"
)

// maxFruitless is how many attempts in a row may bring nothing new.
const maxFruitless = 3

// download is one file on its way. It grows beside its final place, and is renamed only once it is verified.
type download struct {
	puller
	url      *url.URL
	pinned   pinnedFile
	progress Progress
	partial  *os.File
}

func (d *download) saveAs(ctx context.Context, path string) (err error) {
	if d.partial, err = os.OpenFile(path+".partial", os.O_RDWR|os.O_CREATE, 0o644); err != nil {
		return err
	}
	err = d.complete(ctx)
	if err = errors.Join(err, d.partial.Close()); err != nil {
		return err
	}
	return os.Rename(d.partial.Name(), path)
}

func (d *download) complete(ctx context.Context) (err error) {
	if d.progress.Done, err = d.partial.Seek(0, io.SeekEnd); err != nil {
		return err
	}
	resumed := d.progress.Done > 0
	if err := d.fill(ctx); err != nil {
		return err
	}
	damage := d.pinned.verify(d.partial)
	if damage == nil {
		return d.partial.Sync()
	}
	if err := d.partial.Truncate(0); err != nil {
		return err
	}
	if resumed {
		// The fault may be in the part that an earlier pull left.
		return d.complete(ctx)
	}
	return fmt.Errorf("%s sent another file than the pinned one, which was dropped: %w", d.url.Host, damage)
}

// fill asks for the rest of the file for as long as that brings more of it.
func (d *download) fill(ctx context.Context) error {
	furthest, fruitless := d.progress.Done, 0
	for d.progress.Done < d.pinned.size {
		err := d.fetch(ctx)
		if err == nil {
			break
		}
		fruitless++
		if d.progress.Done > furthest {
			furthest, fruitless = d.progress.Done, 0
		}
		if fruitless == maxFruitless {
			return fmt.Errorf("%w; check the network, HF_ENDPOINT and the disk, then run `avails model pull`, which resumes", err)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(d.pause):
		}
	}
	return nil
}

// fetch makes one request. The hub redirects to its storage, and a machine may need a proxy, so this is Go's own client.
func (d *download) fetch(ctx context.Context) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(d.patience, func() { cancel(fmt.Errorf("%s sent nothing for %s", d.url.Host, d.patience)) })
	defer silence.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, d.url.String(), nil)
	if err != nil {
		return err
	}
	if d.progress.Done > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", d.progress.Done))
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	switch response.StatusCode {
	case http.StatusPartialContent:
	case http.StatusOK:
		d.progress.Done = 0
	default:
		return fmt.Errorf("%s answered %s", d.url.Redacted(), response.Status)
	}
	return d.receive(response.Body, func() { silence.Reset(d.patience) })
}

func (d *download) receive(body io.Reader, heard func()) error {
	buffer := make([]byte, 1<<18)
	for d.progress.Done < d.pinned.size {
		n, readErr := body.Read(buffer[:min(int64(len(buffer)), d.pinned.size-d.progress.Done)])
		heard()
		if _, err := d.partial.WriteAt(buffer[:n], d.progress.Done); err != nil {
			return err
		}
		d.progress.Done += int64(n)
		d.report(d.progress)
		if readErr != nil && d.progress.Done < d.pinned.size {
			return fmt.Errorf("the download broke off after %d of %d bytes: %w", d.progress.Done, d.pinned.size, readErr)
		}
	}
	return nil
}
