// Package model is a test of the rules for selling. Buyers, a reviewer, the publisher and the clock act at random
// on a real service, and a naive model says what each step must come to.
//
// The model keeps a list of what buyers were told, and adds it up again, day by day, for every question.
// It must not use the arithmetic of ledger, sale or plan, since it would then share their faults.
//
//	go test ./curation/internal/testing/model -seeds 200 -seed 1000
//
// A seed fixes the whole run. A failure prints the last steps, and -seed N -seeds 1 -story prints them all.
package model
