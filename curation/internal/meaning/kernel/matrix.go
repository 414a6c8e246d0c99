// Package kernel has the arithmetic that an encoder spends its time in. Three small loops are in assembly, for amd64 with
// AVX2 and for arm64; other processors, and builds with the tag purego, run the same loops in Go. It knows no model.
package kernel

import (
	"fmt"
	"math"
)

// Products are taken in 16-bit integers, which halves the weights' memory and doubles what one AVX2 instruction multiplies.
// Each row is scaled to a fixed Euclidean length. No dot product can exceed the product of two lengths, and with what
// rounding adds that stays below 2^31, so the 32-bit sums cannot overflow whatever the input.
const (
	inputLength  = 32000
	weightLength = 65000
	// maxWidth keeps what rounding adds to a length, half the width's square root, at 64 or less.
	maxWidth = 16384
)

// A tile is the piece of a product that is kept in registers.
const (
	TileRows    = 6
	tileColumns = 16
)

type tileSums [TileRows * tileColumns]int32

// Matrix is a linear layer: its weights, quantised, and its bias.
type Matrix struct {
	inputs, outputs int
	// panels has, for each 16 outputs and then for each pair of inputs, the outputs' 16 pairs of weights.
	panels []int16
	scales []float32
	bias   []float32
}

// NewMatrix quantises weights, which has one row for each member of bias. It keeps bias, but not weights.
func NewMatrix(weights, bias []float32) (*Matrix, error) {
	outputs := len(bias)
	inputs := len(weights) / max(outputs, 1)
	if inputs == 0 || inputs*outputs != len(weights) || inputs%4 != 0 || inputs > maxWidth || outputs%tileColumns != 0 {
		return nil, fmt.Errorf("%d weights for %d outputs: inputs must come in fours, and outputs in sixteens", len(weights), outputs)
	}
	m := &Matrix{inputs: inputs, outputs: outputs, panels: make([]int16, len(weights)), scales: make([]float32, outputs), bias: bias}
	rounded := make([]int16, inputs)
	for output := range outputs {
		row := weights[output*inputs:][:inputs]
		step := max(length(row)/weightLength, largest(row)/inputLength)
		m.scales[output] = quantise(rounded, row, step)
		column := output % tileColumns
		panel := m.panels[(output-column)*inputs:]
		for i := 0; i < inputs; i += 2 {
			panel[i*tileColumns+2*column] = rounded[i]
			panel[i*tileColumns+2*column+1] = rounded[i+1]
		}
	}
	return m, nil
}

// Rows is the quantised input of one or more matrices. The zero value is empty, and Set reuses its memory.
type Rows struct {
	count  int
	values []int16
	scales []float32
}

// Set quantises values, which is rows of the given width.
func (r *Rows) Set(values []float32, width int) {
	r.count = len(values) / width
	whole := (r.count + TileRows - 1) / TileRows * TileRows
	r.values = Resize(r.values, whole*width)
	r.scales = Resize(r.scales, r.count)
	for i := range r.count {
		row := values[i*width:][:width]
		r.scales[i] = quantise(r.values[i*width:], row, length(row)/inputLength)
	}
}

// Apply writes the layer's outputs for each of the rows to out. A row's outputs do not depend on the rows beside it.
func (m *Matrix) Apply(out []float32, in *Rows) {
	var sums tileSums
	for column := 0; column < m.outputs; column += tileColumns {
		panel := m.panels[column*m.inputs:][:tileColumns*m.inputs]
		scales := (*[tileColumns]float32)(m.scales[column:])
		bias := (*[tileColumns]float32)(m.bias[column:])
		for first := 0; first < in.count; first += TileRows {
			tile(&sums, in.values[first*m.inputs:][:TileRows*m.inputs], panel, m.inputs)
			for row := range min(TileRows, in.count-first) {
				scale := in.scales[first+row]
				from := (*[tileColumns]int32)(sums[row*tileColumns:])
				to := (*[tileColumns]float32)(out[(first+row)*m.outputs+column:])
				for i := range tileColumns {
					to[i] = float32(from[i])*scale*scales[i] + bias[i]
				}
			}
		}
	}
}

// Resize returns a slice of the given size, in the same memory if that is large enough. Its contents are arbitrary.
func Resize[T any](buffer []T, size int) []T {
	if cap(buffer) < size {
		return make([]T, size)
	}
	return buffer[:size]
}

// quantise writes each value as the nearest multiple of step, and returns the step that it used.
func quantise(to []int16, from []float32, step float32) float32 {
	// Adding 1.5 × 2^23 to a small float leaves the nearest integer in its lowest bits.
	const shift = 3 << 22
	step = max(step, 1e-20)
	inverse := 1 / step
	to = to[:len(from)]
	for i, value := range from {
		to[i] = int16(math.Float32bits(value*inverse + shift))
	}
	return step
}

func length(row []float32) float32 {
	return float32(math.Sqrt(float64(Dot(row, row))))
}

func largest(row []float32) float32 {
	var most float32
	for _, value := range row {
		if size := math.Float32frombits(math.Float32bits(value) &^ (1 << 31)); size > most {
			most = size
		}
	}
	return most
}
