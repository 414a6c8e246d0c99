//go:build (amd64 || arm64) && !purego

package kernel

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// Every arm64 processor that Go supports has NEON.
var accelerated = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2 && cpu.X86.HasFMA

// The assembly checks no bounds: its callers in loops.go slice first.

//go:noescape
func dotVector(a, b *float32, count int) float32

//go:noescape
func blendVector(out *[Lanes]float32, weights, rows *float32, count, stride int)

//go:noescape
func tileVector(sums *tileSums, rows, panel *int16, width int)
