package audio

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
)

// source is an endless supply of blocks.
type source interface {
	read(block []int16) error
	close()
}

func openFileMic(path string, deliver func([]int16), warn func(error)) (io.Closer, error) {
	src, err := openWAV(path)
	if errors.Is(err, errNotPlainWAV) {
		src, err = openFFmpeg(path)
	}
	if err != nil {
		return nil, err
	}
	return start(func(ctx context.Context) {
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		// Closing the source also frees a read that is waiting on it.
		closed := make(chan struct{})
		context.AfterFunc(ctx, func() { src.close(); close(closed) })
		pace(ctx, func(block []int16) {
			if err := src.read(block); err == nil {
				deliver(block)
			} else if ctx.Err() == nil {
				warn(fmt.Errorf("cannot read more of %s: %w; check the file", path, err))
				stop()
			}
		})
		<-closed
	}), nil
}

// ffmpegSource is any file that ffmpeg can decode, looped.
type ffmpegSource struct {
	cmd *exec.Cmd
	out *bufio.Reader
	raw [2 * blockSamples]byte
}

func openFFmpeg(path string) (source, error) {
	cmd := exec.Command("ffmpeg", "-nostdin", "-v", "error", "-stream_loop", "-1", "-i", "file:"+path,
		"-vn", "-ac", "1", "-ar", strconv.Itoa(sampleRate), "-f", "s16le", "-")
	var stderr firstBytes
	cmd.Stderr = &stderr
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("playing %s needs ffmpeg: %w; install it, or use a plain WAV file", path, err)
	}
	src := &ffmpegSource{cmd: cmd, out: bufio.NewReader(out)}
	if _, err := src.out.Peek(1); err != nil {
		src.close()
		reason, _, _ := strings.Cut(stderr.kept.String(), "\n")
		return nil, fmt.Errorf("ffmpeg found no sound in %s (%q); give --mic an audio file", path, reason)
	}
	return src, nil
}

func (s *ffmpegSource) read(block []int16) error {
	if _, err := io.ReadFull(s.out, s.raw[:]); err != nil {
		return err
	}
	for i := range block {
		block[i] = int16(binary.LittleEndian.Uint16(s.raw[2*i:]))
	}
	return nil
}

func (s *ffmpegSource) close() {
	_ = s.cmd.Process.Kill() // It may have ended already.
	_ = s.cmd.Wait()         // Its error only reports the kill.
}

// firstBytes keeps the start of what is written to it, off the screen.
type firstBytes struct{ kept bytes.Buffer }

func (f *firstBytes) Write(p []byte) (int, error) {
	f.kept.Write(p[:min(len(p), 512-f.kept.Len())])
	return len(p), nil
}
