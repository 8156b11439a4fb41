//go:build linux

// Codec compares video codecs in their real-time modes, with no network between.
package main

import (
	"flag"
	"fmt"
	"log"
	"regexp"

	"isc/bench/internal/rig"
	"isc/internal/media/codec"
)

// A contender encodes and decodes a clip at a rate in bit/s.
type contender struct {
	name string
	run  func(c clip, bits int) (trial, error)
}

var contenders = []contender{
	{"isc H.264", builtIn(codec.H264, false)},
	{"isc VP8", builtIn(codec.VP8, false)},
	{"stock VP8", stockVP8.run},
	{"VP9", vp9.run},
	{"AV1", av1.run},
	{"swinging H.264", builtIn(codec.H264, true)},
	{"swinging VP8", builtIn(codec.VP8, true)},
}

func main() {
	log.SetFlags(0)
	only := flag.String("only", "", "measure the rows whose \"clip kbit/s codec\" matches this regular expression")
	frames := flag.Int("frames", 280, "how many frames of each clip to use")
	flag.Usage = func() {
		fmt.Fprintln(flag.CommandLine.Output(), "Compares video codecs.\n\nUsage: codec [flags] [video file or \"screen\"...]")
		flag.PrintDefaults()
	}
	flag.Parse()
	pattern, err := regexp.Compile(*only)
	if err != nil {
		log.Fatalf("-only: %v", err)
	}
	sources := flag.Args()
	if len(sources) == 0 {
		sources = []string{rig.Clip, fixedCamera, screen}
	}
	rig.Header("Clip", "Asked, kbit/s", "Codec", "Sent, kbit/s", "PSNR, dB", "1st percentile",
		"Frame / budget, 95th percentile", "Largest", "Key frame", "Encode, ms", "Decode, ms")
	for _, source := range sources {
		if err := compare(source, *frames, pattern); err != nil {
			log.Fatalf("%s: %v", source, err)
		}
	}
}

func compare(source string, frames int, pattern *regexp.Regexp) error {
	c, err := load(source, frames)
	if err != nil {
		return err
	}
	if len(c.pictures) <= warmUp {
		return fmt.Errorf("%d frames are too few; more than %d are needed", len(c.pictures), warmUp)
	}
	for _, kilobits := range []int{250, 500, 1000} {
		for _, k := range contenders {
			if !pattern.MatchString(fmt.Sprint(c.name, " ", kilobits, " ", k.name)) {
				continue
			}
			t, err := k.run(c, 1000*kilobits)
			if err != nil {
				return fmt.Errorf("%s: %w", k.name, err)
			}
			fmt.Printf("| %s | %d | %s | %s |\n", c.name, kilobits, k.name, t.summary(1000*kilobits))
		}
	}
	return nil
}
