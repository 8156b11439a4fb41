package sixel

import "math"

// A box is a group of samples that one register will stand for.
type box struct {
	samples []color
	sum     [3]int
	axis    int // the channel that varies most
	// urgency is that channel's squared error, weighted towards large boxes:
	// they are the smooth areas, where the eye sees steps between colours.
	urgency float64
}

func newBox(samples []color) box {
	var r, g, b, rr, gg, bb int
	for i := range samples {
		x, y, z := int(samples[i][0]), int(samples[i][1]), int(samples[i][2])
		r, g, b, rr, gg, bb = r+x, g+y, b+z, rr+x*x, gg+y*y, bb+z*z
	}
	made := box{samples: samples, sum: [3]int{r, g, b}}
	for axis, squares := range [3]int{rr, gg, bb} {
		sum := int64(made.sum[axis])
		// Samples that are closer together than a bin would share a register anyway.
		spread := squares - int(sum*sum/int64(len(samples))) - len(samples)
		if urgency := float64(spread) * math.Sqrt(float64(len(samples))); urgency > made.urgency {
			made.axis, made.urgency = axis, urgency
		}
	}
	return made
}

// mean returns the box's colour, as the terminal will show it.
func (b *box) mean() (c color) {
	for i, sum := range b.sum {
		c[i] = uint8((percent(uint8((sum+len(b.samples)/2)/len(b.samples)))*255 + 50) / 100)
	}
	return c
}

// split parts the box at its mean. Neither part is empty if it has any urgency.
func (b *box) split() (low, high box) {
	samples, mean, n := b.samples, b.sum[b.axis]/len(b.samples), 0
	for i := range samples {
		v := int(samples[i][b.axis])
		samples[i], samples[n] = samples[n], samples[i]
		n += int(uint32(v-mean-1) >> 31) // one if v <= mean, without a branch
	}
	return newBox(samples[:n]), newBox(samples[n:])
}

// cut reorders samples into at most maxRegisters boxes, always splitting the most
// urgent, and appends them.
func cut(boxes []box, samples []color) []box {
	boxes = append(boxes, newBox(samples))
	for len(boxes) < maxRegisters {
		worst, most := 0, 0.0
		for i := range boxes {
			if boxes[i].urgency > most {
				worst, most = i, boxes[i].urgency
			}
		}
		if most == 0 {
			break
		}
		low, high := boxes[worst].split()
		boxes[worst] = low
		boxes = append(boxes, high)
	}
	return boxes
}
