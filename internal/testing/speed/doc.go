// Package speed holds the benchmarks of the whole service, which run the avails
// binary on a real Redis. docs/measurements.md has their commands and results.
package speed
