//go:build linux

package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"isc/bench/internal/rig"
	"isc/bench/internal/wan"
	"isc/internal/testing/client"
)

const warmUp = 3 * time.Second

// A reception is the mean of a guest's statistics.
type reception struct{ fps, video, loss float64 }

type result struct {
	cpu                     float64 // cores
	firstMemory, mostMemory int     // bytes
	upload                  float64 // kbit/s
	worst                   reception
}

func measure(ctx context.Context, binary string, profile wan.Profile, size int, devices []string) (result, error) {
	link, err := wan.Open(profile.Conditions, networks.Seed)
	if err != nil {
		return result{}, err
	}
	defer link.Close()
	call, err := rig.Host(ctx, link, binary, devices)
	if err != nil {
		return result{}, err
	}
	defer call.Close()
	var guests []*client.Client
	for i := range size - 1 {
		guest, err := call.Join(ctx, link, binary, append([]string{"--name", fmt.Sprint("Guest ", i+1)}, devices...))
		if err != nil {
			return result{}, err
		}
		defer guest.Close()
		guests = append(guests, guest)
	}
	if err := rig.Sleep(ctx, warmUp); err != nil {
		return result{}, err
	}
	return observe(ctx, call.Host, guests, &link.B)
}

// observe takes one report from each guest for every second of the run.
func observe(ctx context.Context, host *client.Client, guests []*client.Client, uplink *wan.End) (r result, err error) {
	for _, guest := range guests {
		guest.Drain()
	}
	first, err := host.Usage()
	if err != nil {
		return r, err
	}
	began, meter, last, count := time.Now(), uplink.Meter(), first, float64(*seconds)
	means := make([]reception, len(guests))
	for range *seconds {
		for i, guest := range guests {
			e, err := guest.Wait(ctx, client.Event{Kind: "stats"})
			if err != nil {
				return r, err
			}
			means[i] = reception{means[i].fps + e.FPS/count, means[i].video + float64(e.Received.Video)/count, means[i].loss + e.LossAfter/count}
		}
		if last, err = host.Usage(); err != nil {
			return r, err
		}
		r.mostMemory = max(r.mostMemory, last.Memory)
	}
	r.cpu, r.firstMemory, r.upload = (last.CPU-first.CPU).Seconds()/time.Since(began).Seconds(), first.Memory, meter()
	r.worst = reception{fps: math.Inf(1), video: math.Inf(1)}
	for _, m := range means {
		r.worst = reception{min(r.worst.fps, m.fps), min(r.worst.video, m.video), max(r.worst.loss, m.loss)}
	}
	return r, nil
}
