// Package admin is the door for the operator's files, which are too large for a skill's input.
//
// It must not read what a file holds.
package admin

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// patience is how long a file may take, there and back.
const patience = 30 * time.Minute

// Curation is all that the door uses of curation.Service.
type Curation interface {
	Export(ctx context.Context, w io.Writer, format string) error
	ExportOrders(ctx context.Context, w io.Writer, format string, f curation.OrderFilter) error
	Import(ctx context.Context, files []curation.File, o curation.ImportOptions) (*curation.ImportReport, error)
	Order(ctx context.Context, id string) (*curation.Order, error)
	Orders(ctx context.Context, f curation.OrderFilter) ([]curation.Order, error)
	ReportDelivery(ctx context.Context, files []curation.File, o curation.ImportOptions) (*curation.DeliveryReport, error)
}

// Door serves /admin/.
type Door struct {
	Tokens   *auth.Tokens
	Curation Curation
	DB       *store.DB
	// Zone is the publisher's, and ImportBytes bounds one upload.
	Zone        *time.Location
	ImportBytes int
}

// Route adds the routes.
func (d Door) Route(mux *http.ServeMux) {
	mux.Handle("POST /admin/import", d.only(auth.Admin, d.importFiles))
	mux.Handle("GET /admin/export", d.only(auth.Admin, d.export))
	mux.Handle("GET /admin/backup", d.only(auth.Admin, d.backup))
	mux.Handle("GET /admin/profile/{name}", d.only(auth.Admin, profile))
	d.routeOrders(mux)
}

// only lets a role through. An error from serve is the answer, so it must not have written one.
func (d Door) only(role auth.Role, serve func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		caller, refusal := d.Tokens.Admit(r)
		if refusal != nil {
			door.Refuse(w, refusal)
			return
		}
		err := caller.Require(role, "this")
		if err == nil {
			door.Extend(w, patience)
			err = serve(w, r)
		}
		if err != nil {
			door.Refuse(w, call.Refusal(d.DB.Log, err))
		}
	}
}

// upload reads a multipart body: its files, and the JSON of its part named options.
func upload(r *http.Request, limit int, options any) (files []curation.File, err error) {
	parts, err := r.MultipartReader()
	if err != nil {
		return nil, adcp.Invalid("", "the body must be multipart/form-data, with a part for each file")
	}
	for left := int64(limit); ; {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		var data bytes.Buffer
		if err == nil {
			_, err = data.ReadFrom(io.LimitReader(part, left+1))
		}
		left -= int64(data.Len())
		switch {
		case err != nil:
			return nil, adcp.Invalid("", "the upload did not arrive whole")
		case left < 0:
			return nil, adcp.Invalid("", "the files are over the limit of %d bytes (limits.import_bytes)", limit)
		case part.FormName() != "options":
			files = append(files, curation.File{Name: part.FileName(), Data: data.Bytes()})
		case json.Unmarshal(data.Bytes(), options) != nil:
			return nil, adcp.Invalid("options", "options is not the JSON that this route takes")
		}
	}
}

// line is one of the JSON lines that an import answers with. The last has no Progress.
type line struct {
	Progress string                 `json:"progress,omitempty"`
	Report   *curation.ImportReport `json:"report,omitzero"`
	Error    *adcp.Error            `json:"adcp_error,omitzero"`
}

func (d Door) importFiles(w http.ResponseWriter, r *http.Request) error {
	var options curation.ImportOptions
	files, err := upload(r, d.ImportBytes, &options)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	say := func(l line) {
		_, _ = io.WriteString(w, store.Encode(l)+"\n")
		_ = http.NewResponseController(w).Flush()
	}
	// A small import ends before there is anything to report.
	said := time.Now()
	options.Progress = func(step string) {
		if time.Since(said) > 250*time.Millisecond {
			said = time.Now()
			say(line{Progress: step})
		}
	}
	if report, err := d.Curation.Import(r.Context(), files, options); err != nil {
		say(line{Error: call.Refusal(d.DB.Log, err)})
	} else {
		say(line{Report: report})
	}
	return nil
}

func (d Door) export(w http.ResponseWriter, r *http.Request) error {
	var file bytes.Buffer
	if err := d.Curation.Export(r.Context(), &file, r.URL.Query().Get("format")); err != nil {
		return err
	}
	sendFile(w, file.Bytes())
	return nil
}

func sendFile(w http.ResponseWriter, content []byte) {
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Length", strconv.Itoa(len(content)))
	_, _ = w.Write(content)
}
