package kernel

// Lanes is how many floats the assembly takes in one step.
const Lanes = 32

// Dot returns the dot product of a with as much of b.
func Dot(a, b []float32) float32 {
	b = b[:len(a)]
	whole := len(a) / Lanes * Lanes
	if !accelerated || whole == 0 {
		return dotPortable(a, b)
	}
	return dotVector(&a[0], &b[0], whole) + dotPortable(a[whole:], b[whole:])
}

// Blend writes a weighted sum of rows: out[j] is the sum of weights[i] × rows[i×stride+j]. The length of out must be a
// multiple of Lanes, and weights not empty.
func Blend(out, weights, rows []float32, stride int) {
	for column := 0; column < len(out); column += Lanes {
		to := (*[Lanes]float32)(out[column:])
		from := rows[column:][:(len(weights)-1)*stride+Lanes]
		if accelerated {
			blendVector(to, &weights[0], &from[0], len(weights), stride)
		} else {
			blendPortable(to, weights, from, stride)
		}
	}
}

// tile multiplies TileRows rows of the given width by one panel.
func tile(sums *tileSums, rows, panel []int16, width int) {
	if accelerated {
		tileVector(sums, &rows[0], &panel[0], width)
	} else {
		tilePortable(sums, rows, panel, width)
	}
}

func dotPortable(a, b []float32) float32 {
	var sum float32
	b = b[:len(a)]
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

func blendPortable(out *[Lanes]float32, weights, rows []float32, stride int) {
	clear(out[:])
	for i, weight := range weights {
		row := (*[Lanes]float32)(rows[i*stride:])
		for j := range Lanes {
			out[j] += weight * row[j]
		}
	}
}

// tilePortable puts two rows' values in one 64-bit word, so that each multiplication serves both.
func tilePortable(sums *tileSums, rows, panel []int16, width int) {
	for row := 0; row < TileRows; row += 2 {
		low := rows[row*width:][:width]
		high := rows[(row+1)*width:][:width]
		for column := 0; column < tileColumns; column += 4 {
			var s0, s1, s2, s3 int64
			for i := 0; i < width-1; i += 2 {
				even := int64(high[i])<<32 + int64(low[i])
				odd := int64(high[i+1])<<32 + int64(low[i+1])
				w := (*[8]int16)(panel[i*tileColumns+2*column:])
				s0 += even*int64(w[0]) + odd*int64(w[1])
				s1 += even*int64(w[2]) + odd*int64(w[3])
				s2 += even*int64(w[4]) + odd*int64(w[5])
				s3 += even*int64(w[6]) + odd*int64(w[7])
			}
			for i, both := range [...]int64{s0, s1, s2, s3} {
				lower := int32(both)
				sums[row*tileColumns+column+i] = lower
				sums[(row+1)*tileColumns+column+i] = int32((both - int64(lower)) >> 32)
			}
		}
	}
}
