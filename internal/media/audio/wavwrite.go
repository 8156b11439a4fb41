package audio

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"sync"
)

const wavHeaderSize = 44

// recorded holds the paths this process has recorded to. The speaker is opened
// afresh for each peer, and must add to the recording rather than erase it.
var recorded sync.Map

// recording is a WAV file whose header is true after every block, so that it
// survives the process being killed.
type recording struct {
	file *os.File
	size int64 // bytes of sound
	raw  []byte
}

func openFileSpeaker(path string, render func([]int16), warn func(error)) (io.Closer, error) {
	rec, err := openRecording(path)
	if err != nil {
		return nil, fmt.Errorf("cannot record: %w; give --speaker a file that can be written", err)
	}
	return start(func(ctx context.Context) {
		defer rec.file.Close()
		var failed error
		pace(ctx, func(block []int16) {
			render(block)
			if failed != nil {
				return
			}
			failed = rec.write(block)
			if failed != nil {
				warn(fmt.Errorf("recording to %s stopped: %w; what came before is kept", path, failed))
			}
		})
	}), nil
}

func openRecording(path string) (*recording, error) {
	flags := os.O_WRONLY | os.O_CREATE
	if _, again := recorded.Load(path); !again {
		flags |= os.O_TRUNC
	}
	file, err := os.OpenFile(path, flags, 0o600)
	if err != nil {
		return nil, err
	}
	end, err := file.Seek(0, io.SeekEnd)
	rec := &recording{file: file, size: max(0, end-wavHeaderSize) &^ 1}
	if err == nil {
		err = rec.writeHeader()
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	recorded.Store(path, true)
	return rec, nil
}

func (r *recording) write(block []int16) error {
	r.raw = r.raw[:0]
	for _, sample := range block {
		r.raw = binary.LittleEndian.AppendUint16(r.raw, uint16(sample))
	}
	if wavHeaderSize+r.size+int64(len(r.raw)) > math.MaxUint32 {
		return errors.New("a WAV file holds at most 4 GiB")
	}
	if _, err := r.file.WriteAt(r.raw, wavHeaderSize+r.size); err != nil {
		return err
	}
	r.size += int64(len(r.raw))
	return r.writeHeader()
}

func (r *recording) writeHeader() error {
	le := binary.LittleEndian
	h := le.AppendUint32(append(r.raw[:0], "RIFF"...), uint32(wavHeaderSize-8+r.size))
	h = le.AppendUint32(append(h, "WAVEfmt "...), 16)
	h = le.AppendUint16(le.AppendUint16(h, wavInteger), 1)            // encoding, channels
	h = le.AppendUint32(le.AppendUint32(h, sampleRate), 2*sampleRate) // frames and bytes a second
	h = le.AppendUint16(le.AppendUint16(h, 2), 16)                    // bytes a frame, bits a sample
	h = le.AppendUint32(append(h, "data"...), uint32(r.size))
	_, err := r.file.WriteAt(h, 0)
	return err
}
