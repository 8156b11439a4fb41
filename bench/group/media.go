//go:build linux

package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"isc/bench/internal/rig"
	"isc/internal/media/ffmpeg"
	"isc/internal/testing/client"
)

const videoSize = "320x180"

// makeMedia writes speech and a film in the formats that isc reads by itself,
// and returns the flags that use them.
func makeMedia(dir string) (flags []string, err error) {
	mic, camera := filepath.Join(dir, "speech.wav"), filepath.Join(dir, "film.y4m")
	speech, err := rig.Decode(*speechFile, "-t", "60", "-ac", "1", "-ar", "48000", "-f", "s16le")
	if err != nil {
		return nil, fmt.Errorf("cannot read speech: %w; run `scripts/deps bench`, or name a recording with -speech", err)
	}
	if err := client.WriteWAV(mic, speech); err != nil {
		return nil, err
	}
	return []string{"--mic", mic, "--camera", camera, "--video-size", videoSize}, writeFilm(camera)
}

func writeFilm(path string) error {
	process, err := ffmpeg.Start("-f", "lavfi", "-i", "testsrc2=rate=30:duration=4:size="+videoSize, "-pix_fmt", "yuv420p", "-f", "yuv4mpegpipe", "-")
	if err != nil {
		return err
	}
	defer process.Close()
	film, err := io.ReadAll(process)
	if err != nil {
		return err
	}
	return os.WriteFile(path, film, 0o600)
}
