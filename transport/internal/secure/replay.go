package secure

const (
	replayWords = 64
	// replaySpan is how far behind the newest a counter may be. One word is
	// spare, so that the window slides by clearing whole words (RFC 6479).
	replaySpan = (replayWords - 1) * 64
)

// replayWindow remembers which recent counters have been seen.
type replayWindow struct {
	newest uint64
	words  [replayWords]uint64
}

// admit reports whether counter is new, and remembers it.
func (w *replayWindow) admit(counter uint64) bool {
	if counter+replaySpan < w.newest {
		return false
	}
	if counter > w.newest {
		for i := range min(counter/64-w.newest/64, replayWords) {
			w.words[(w.newest/64+1+i)%replayWords] = 0
		}
		w.newest = counter
	}
	word, bit := &w.words[counter/64%replayWords], uint64(1)<<(counter%64)
	fresh := *word&bit == 0
	*word |= bit
	return fresh
}
