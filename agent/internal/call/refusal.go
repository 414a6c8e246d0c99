package call

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Refusal returns what a caller may know of an error. The rest goes to the log.
func Refusal(log *zap.Logger, err error) *adcp.Error {
	if refusal := adcp.AsError(err); refusal != nil {
		return refusal
	}
	wrong, isWrongPhase := errors.AsType[tasks.WrongPhase](err)
	switch {
	case errors.Is(err, tasks.ErrNotFound), errors.Is(err, store.ErrGone):
		return adcp.Errorf(adcp.ReferenceNotFound, "there is no such task").At("task_id")
	case isWrongPhase:
		return adcp.Errorf(adcp.InvalidState, "nothing was changed, because %v", wrong)
	case errors.Is(err, store.ErrContended):
		return adcp.Errorf(adcp.Conflict, "too many others are changing the same thing; try again").After(time.Second)
	case store.Full(err):
		log.Error("Redis is full", zap.Error(err))
		return adcp.Errorf(adcp.ServiceUnavailable, "the publisher's store is full, so nothing was saved; try again later").After(time.Minute)
	case !errors.Is(err, store.ErrDown) && !errors.Is(err, context.Canceled):
		log.Error("a call failed", zap.Error(err))
	}
	const tryAgain = "the service could not do this just now; try again, with the same idempotency_key"
	return adcp.Errorf(adcp.ServiceUnavailable, tryAgain).After(time.Second)
}
