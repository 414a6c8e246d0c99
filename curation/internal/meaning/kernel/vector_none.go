//go:build (!amd64 && !arm64) || purego

package kernel

const accelerated = false

func dotVector(_, _ *float32, _ int) float32 { panic("no assembly in this build") }

func blendVector(_ *[Lanes]float32, _, _ *float32, _, _ int) { panic("no assembly in this build") }

func tileVector(_ *tileSums, _, _ *int16, _ int) { panic("no assembly in this build") }
