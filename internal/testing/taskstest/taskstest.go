// Package taskstest gives a test an engine in which to store and move tasks, whose work is never run.
package taskstest

import (
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// idle is a worker whose tasks reserve nothing.
type idle struct{ tasks.Worker }

func (idle) Release(*store.Tx, *tasks.Task) error { return nil }

// Engine returns one with the default settings.
func Engine(db *store.DB) *tasks.Engine {
	return tasks.New(tasks.Options{DB: db, Jobs: jobs.New(db, jobs.Options{}), Config: new(config.Default()), Worker: idle{}})
}
