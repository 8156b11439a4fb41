package sixel

// A box is a group of samples that one register will stand for.
type box struct {
	samples []color
	sum     [3]int
	axis    int // the channel that varies most
	spread  int // its squared error about the mean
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
		if spread := squares - int(sum*sum/int64(len(samples))) - len(samples); spread > made.spread {
			made.axis, made.spread = axis, spread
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

// split parts the box at its mean. Neither part is empty if it has any spread.
func (b *box) split() (low, high box) {
	samples, mean, n := b.samples, b.sum[b.axis]/len(b.samples), 0
	for i := range samples {
		v := int(samples[i][b.axis])
		samples[i], samples[n] = samples[n], samples[i]
		n += int(uint32(v-mean-1) >> 31) // one if v <= mean, without a branch
	}
	return newBox(samples[:n]), newBox(samples[n:])
}

// cut reorders samples into at most limit boxes, always splitting the box with
// the most error, and appends them.
func cut(boxes []box, samples []color, limit int) []box {
	boxes = append(boxes, newBox(samples))
	for len(boxes) < limit {
		worst, most := 0, 0
		for i := range boxes {
			if boxes[i].spread > most {
				worst, most = i, boxes[i].spread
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
