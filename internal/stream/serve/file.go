package serve

import (
	"bufio"
	"context"
	"fmt"
	"slices"
	"time"

	"isc/internal/media/ffmpeg"
	"isc/internal/media/nal"
)

const (
	// longestPause bounds the wait between two pictures, whatever the file's timestamps say.
	longestPause = 10 * time.Second
	// longestStall is the most that is made up for by hurrying.
	longestStall = time.Second
)

// play loops a file: as it is if it holds H.264, and otherwise encoded.
func play(path string) Feed {
	return func(ctx context.Context, deliver func(frame)) error {
		pictures, err := copyFile(ctx, path, deliver)
		if pictures == 0 && ctx.Err() == nil {
			return encodeCamera(path)(ctx, deliver)
		}
		return fmt.Errorf("cannot go on playing %s: %w", path, err)
	}
}

// copyFile has ffmpeg repack a file as FLV, the simplest container that keeps
// each picture's bounds and both its times.
func copyFile(ctx context.Context, path string, deliver func(frame)) (pictures int, err error) {
	process, err := ffmpeg.Start(slices.Concat(
		[]string{"-fflags", "+genpts", "-stream_loop", "-1"}, ffmpeg.Input(path),
		[]string{"-map", "0:V:0", "-c", "copy", "-f", "flv", "-"})...)
	if err != nil {
		return 0, err
	}
	defer process.Close()
	defer context.AfterFunc(ctx, func() { process.Close() })()
	in := flvReader{in: bufio.NewReader(process)}
	var due time.Time
	var last time.Duration
	for {
		f, decodeAt, err := in.next()
		if err != nil {
			return pictures, err
		}
		if slices.ContainsFunc(f.nals, nal.IsSlice) {
			due = due.Add(min(max(decodeAt-last, 0), longestPause))
			if time.Since(due) > longestStall {
				due = time.Now()
			}
			last = decodeAt
			pictures++
		}
		select {
		case <-ctx.Done():
			return pictures, ctx.Err()
		case <-time.After(time.Until(due)):
			deliver(f)
		}
	}
}
