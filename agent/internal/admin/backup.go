package admin

import (
	"errors"
	"net/http"

	"go.uber.org/zap"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// begunReply knows whether it is too late to refuse.
type begunReply struct {
	http.ResponseWriter
	begun bool
}

func (b *begunReply) Write(p []byte) (int, error) {
	b.begun = true
	return b.ResponseWriter.Write(p)
}

func (d Door) backup(w http.ResponseWriter, r *http.Request) error {
	w.Header().Set("Content-Type", "application/gzip")
	w.Header().Set("Cache-Control", "no-store")
	reply := &begunReply{ResponseWriter: w}
	err := d.DB.Backup(r.Context(), reply)
	if errors.Is(err, store.ErrBackingUp) {
		return adcp.Errorf(adcp.Conflict, "another backup is running; try again when it ends, or a minute after it was cut off")
	}
	if err != nil && reply.begun {
		d.DB.Log.Error("a backup was cut short", zap.Error(err))
		panic(http.ErrAbortHandler)
	}
	return err
}
