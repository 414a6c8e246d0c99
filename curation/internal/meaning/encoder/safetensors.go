package encoder

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/avails/avails/curation/internal/meaning/kernel"
)

const (
	floatBytes     = 4
	maxHeaderBytes = 1 << 22
)

type tensor struct {
	Type    string   `json:"dtype"`
	Shape   []int    `json:"shape"`
	Offsets [2]int64 `json:"data_offsets"`
}

// archive reads a safetensors file. The first failure stays in err, and reads after it return nothing.
type archive struct {
	file    io.ReaderAt
	start   int64
	tensors map[string]tensor
	spare   []float32
	err     error
}

func openArchive(file io.ReaderAt) (*archive, error) {
	var prefix [8]byte
	if _, err := file.ReadAt(prefix[:], 0); err != nil {
		return nil, fmt.Errorf("reading the header's size: %w", err)
	}
	size := binary.LittleEndian.Uint64(prefix[:])
	if size > maxHeaderBytes {
		return nil, fmt.Errorf("not a safetensors file: its header would be %d bytes", size)
	}
	header := make([]byte, size)
	if _, err := file.ReadAt(header, int64(len(prefix))); err != nil {
		return nil, fmt.Errorf("reading the header: %w", err)
	}
	a := &archive{file: file, start: int64(len(prefix) + len(header))}
	if err := json.Unmarshal(header, &a.tensors); err != nil {
		return nil, fmt.Errorf("not a safetensors file: %w", err)
	}
	return a, nil
}

// locate returns where in the file a tensor starts, which must be of floats and have the given shape.
func (a *archive) locate(name string, shape ...int) int64 {
	found := a.tensors[name]
	if a.err == nil && (found.Type != "F32" || !slices.Equal(found.Shape, shape)) {
		a.err = fmt.Errorf("%s is %q %v, and should be F32 %v", name, found.Type, found.Shape, shape)
	}
	return a.start + found.Offsets[0]
}

// read returns a tensor in the memory of buffer, if that is large enough.
func (a *archive) read(buffer []float32, name string, shape ...int) []float32 {
	offset := a.locate(name, shape...)
	if a.err != nil {
		return nil
	}
	count := 1
	for _, size := range shape {
		count *= size
	}
	buffer = kernel.Resize(buffer, count)
	if err := readFloats(buffer, a.file, offset); err != nil {
		a.err = fmt.Errorf("reading %s: %w", name, err)
	}
	return buffer
}

func (a *archive) matrix(name string, outputs, inputs int) *kernel.Matrix {
	a.spare = a.read(a.spare, name+".weight", outputs, inputs)
	bias := a.read(nil, name+".bias", outputs)
	if a.err != nil {
		return nil
	}
	matrix, err := kernel.NewMatrix(a.spare, bias)
	if err != nil {
		a.err = fmt.Errorf("%s: %w", name, err)
	}
	return matrix
}

func readFloats(to []float32, file io.ReaderAt, offset int64) error {
	const piece = 1 << 14
	buffer := make([]byte, floatBytes*min(len(to), piece))
	for part := range slices.Chunk(to, piece) {
		raw := buffer[:floatBytes*len(part)]
		if _, err := file.ReadAt(raw, offset); err != nil {
			return err
		}
		for i := range part {
			part[i] = math.Float32frombits(binary.LittleEndian.Uint32(raw[floatBytes*i:]))
		}
		offset += int64(len(raw))
	}
	return nil
}
