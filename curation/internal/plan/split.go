package plan

// Part is a claim on a total: in proportion to its Weight, but from Min to Max.
type Part struct{ Weight, Min, Max int64 }

// Split divides total among the parts. The shares sum to total exactly whenever
// the limits allow it; otherwise each is at the limit nearest to doing so.
func Split(total int64, parts []Part) []int64 {
	shares := make([]int64, len(parts))
	settled := make([]bool, len(parts))
	for {
		left, weights := total, int64(0)
		for i, p := range parts {
			if settled[i] {
				left -= shares[i]
			} else {
				weights += max(p.Weight, 1)
			}
		}
		var lacking, excess int64
		for i, p := range parts {
			if !settled[i] {
				shares[i] = Share(max(left, 0), max(p.Weight, 1), weights)
				lacking, excess = lacking+max(p.Min-shares[i], 0), excess+max(shares[i]-p.Max, 0)
			}
		}
		if lacking+excess == 0 {
			break
		}
		// Settling only the larger side is safe: the other may yet come within its limits.
		for i, p := range parts {
			if !settled[i] && (lacking >= excess && shares[i] < p.Min || lacking < excess && shares[i] > p.Max) {
				shares[i], settled[i] = min(max(shares[i], p.Min), p.Max), true
			}
		}
	}
	left := total
	for _, share := range shares {
		left -= share
	}
	// What rounding left over goes a unit at a time, first to the parts that no limit holds.
	for pass, moved := 0, true; left > 0 && (moved || pass < 2); pass++ {
		moved = false
		for i, p := range parts {
			if left > 0 && shares[i] < p.Max && (pass > 0 || !settled[i]) {
				shares[i], left, moved = shares[i]+1, left-1, true
			}
		}
	}
	return shares
}
