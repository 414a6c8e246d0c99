// Package faults is a test that breaks a deployment at random while buyers,
// reviewers and subscribers use it, and then checks all that they were told.
//
//	go test ./internal/testing/faults -v -timeout 30m -faults 120 -seed 1
//
// The seed fixes the faults and their order; how they interleave with the load
// is up to the scheduler.
package faults
