package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func noise(count int) []float32 {
	source := rand.New(rand.NewPCG(1, uint64(count)))
	values := make([]float32, count)
	for i := range values {
		values[i] = float32(source.NormFloat64())
	}
	return values
}

func exactDot(a, b []float32) (sum float64) {
	for i := range a {
		sum += float64(a[i]) * float64(b[i])
	}
	return sum
}

func near(t *testing.T, got float32, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= tolerance) {
		t.Fatalf("got %g, want %g within %g", got, want, tolerance)
	}
}

func TestApplyIsCloseToExactArithmetic(t *testing.T) {
	const outputs = 2 * tileColumns
	spike := make([]float32, 768)
	spike[5] = -1e6
	for name, c := range map[string]struct {
		width         int
		weights, rows []float32
	}{
		"noise":           {768, noise(outputs * 768), noise(13 * 768)},
		"the narrowest":   {4, noise(outputs * 4), noise(4)},
		"zeros":           {64, make([]float32, outputs*64), make([]float32, 64)},
		"one outlier":     {768, slices.Repeat(spike, outputs), spike},
		"the largest sum": {maxWidth, slices.Repeat([]float32{3}, outputs*maxWidth), slices.Repeat([]float32{-7}, maxWidth)},
	} {
		t.Run(name, func(t *testing.T) {
			bias := noise(outputs)
			matrix, err := NewMatrix(c.weights, bias)
			if err != nil {
				t.Fatal(err)
			}
			var in Rows
			in.Set(c.rows, c.width)
			out := make([]float32, in.count*outputs)
			matrix.Apply(out, &in)
			for i, got := range out {
				row, weights := c.rows[i/outputs*c.width:][:c.width], c.weights[i%outputs*c.width:][:c.width]
				want := exactDot(row, weights)
				near(t, got, want+float64(bias[i%outputs]), 5e-5*float64(length(row)*length(weights))+1e-3*math.Abs(want)+1e-6)
			}
		})
	}
}

func TestShapesThatTheLoopsCannotTakeAreRefused(t *testing.T) {
	for _, shape := range [][2]int{{0, 0}, {6, 16}, {8, 15}, {maxWidth + 4, 16}} {
		if _, err := NewMatrix(make([]float32, shape[0]*shape[1]), make([]float32, shape[1])); err == nil {
			t.Errorf("%v was taken", shape)
		}
	}
}

func TestThePortableTileGivesTheSameSums(t *testing.T) {
	const width = 384
	matrix, _ := NewMatrix(noise(tileColumns*width), noise(tileColumns))
	var in Rows
	in.Set(noise(TileRows*width), width)
	var want, chosen, portable tileSums
	for i := range want {
		for k := range width {
			want[i] += int32(in.values[i/tileColumns*width+k]) * int32(matrix.panels[k/2*2*tileColumns+i%tileColumns*2+k%2])
		}
	}
	tile(&chosen, in.values, matrix.panels, width)
	tilePortable(&portable, in.values, matrix.panels, width)
	if chosen != want || portable != want {
		t.Fatalf("want %v\n got %v\n and %v", want, chosen, portable)
	}
}

func TestDotOfEveryLength(t *testing.T) {
	a, b := noise(200), noise(201)
	for size := range len(a) {
		near(t, Dot(a[:size], b), exactDot(a[:size], b), 1e-4)
	}
}

func TestBlend(t *testing.T) {
	const stride = 70
	for count := 1; count < 6; count++ {
		weights, rows := noise(count), noise((count-1)*stride+2*Lanes)
		out, portable := noise(2*Lanes), [Lanes]float32{1}
		Blend(out, weights, rows, stride)
		blendPortable(&portable, weights, rows, stride)
		for j, got := range out {
			var want float64
			for i, weight := range weights {
				want += float64(weight * rows[i*stride+j])
			}
			near(t, got, want, 1e-5)
			if j < Lanes {
				near(t, portable[j], want, 1e-5)
			}
		}
	}
}

func TestCurvesFollowTheirFormulas(t *testing.T) {
	for x := -40.0; x < 40; x += 0.0137 {
		values := []float32{float32(x)}
		GELU(values)
		near(t, values[0], x*(1+math.Erf(x/math.Sqrt2))/2, 5e-6)
		scores := []float32{100, float32(100 + x)}
		Softmax(scores)
		near(t, scores[0], 1/(1+math.Exp(x)), 5e-6)
	}
}

func BenchmarkApply(b *testing.B) {
	const rows, inputs, outputs = 48, 768, 3072
	matrix, _ := NewMatrix(noise(inputs*outputs), noise(outputs))
	values, out := noise(rows*inputs), make([]float32, rows*outputs)
	var in Rows
	for b.Loop() {
		in.Set(values, inputs)
		matrix.Apply(out, &in)
	}
	b.ReportMetric(2*rows*inputs*outputs*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gop/s")
}
