//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"isc/bench/internal/rig"
	"isc/bench/internal/wan"
	"isc/internal/testing/client"
)

const width, height = 640, 360

// A span is what is timed.
type span struct{ from, to string }

// A watch waits for something, and returns when it happened.
type watch struct {
	what  string
	await func(context.Context) (time.Time, error)
}

// A trial is one call. Each participant's files in dir bear its name.
type trial struct {
	binary, dir string
	link        *wan.Link
	call        *rig.Call
	note        func(span, time.Duration)
}

func measure(ctx context.Context, binary string, profile wan.Profile, note func(span, time.Duration)) (err error) {
	t := trial{binary: binary, note: note}
	if err := t.prepare(); err != nil {
		return err
	}
	defer os.RemoveAll(t.dir)
	if t.link, err = wan.Open(profile.Conditions, networks.Seed); err != nil {
		return err
	}
	defer t.link.Close()
	if t.call, err = rig.Host(ctx, t.link, binary, t.flags("host")); err != nil {
		return err
	}
	defer t.call.Close()
	if t.call.Guest, err = t.join(ctx, "isc join", "guest"); err != nil {
		return err
	}
	if err := t.joinLate(ctx); err != nil {
		return err
	}
	return t.disturb(ctx)
}

// prepare makes dir, with the sound that each participant sends in it.
func (t *trial) prepare() (err error) {
	t.dir, err = os.MkdirTemp("", "isc-connect")
	if err != nil {
		return err
	}
	for i, name := range []string{"host", "guest", "third"} {
		if err := client.WriteSirenOf(i, t.file(name+"-mic.wav")); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) file(name string) string { return filepath.Join(t.dir, name) }

func (t *trial) flags(name string) []string {
	return []string{"--name", name, "--mic", t.file(name + "-mic.wav"), "--speaker", t.file(name + ".wav"), "--camera", "test"}
}

func (t *trial) sound(name string) watch {
	return watch{"sound at the " + name, func(ctx context.Context) (time.Time, error) { return client.AwaitSound(ctx, t.file(name+".wav")) }}
}

func (t *trial) join(ctx context.Context, from, name string) (guest *client.Client, err error) {
	screen := t.file(name + ".y4m")
	flags := append(t.flags(name), "--video-out", screen, "--video-size", fmt.Sprint(width, "x", height))
	err = t.time(ctx, from, watch{"connected", func(ctx context.Context) (_ time.Time, err error) {
		guest, err = t.call.Join(ctx, t.link, t.binary, flags)
		return time.Now(), err
	}}, t.sound(name), watch{"first picture", func(ctx context.Context) (time.Time, error) {
		return client.AwaitPicture(ctx, screen, width*height)
	}})
	return guest, err
}

// joinLate has a third person come and go.
func (t *trial) joinLate(ctx context.Context) error {
	late, err := t.join(ctx, "a third's isc join", "third")
	if late != nil {
		defer late.Close()
	}
	if err != nil {
		return err
	}
	if err := late.Type("/quit"); err != nil {
		return err
	}
	_, err = late.Exit(ctx)
	return err
}

func (t *trial) disturb(ctx context.Context) error {
	if err := t.link.A.Move(); err != nil {
		return err
	}
	if err := t.time(ctx, "the guest's new address", t.sound("guest"), t.sound("host")); err != nil {
		return err
	}
	t.link.SetOutage(true)
	if err := rig.Sleep(ctx, *outage); err != nil {
		return err
	}
	t.link.SetOutage(false)
	return t.time(ctx, fmt.Sprint("the end of an outage of ", *outage), t.sound("guest"), t.sound("host"))
}

// time runs the watches side by side, and notes how long each took from now.
func (t *trial) time(ctx context.Context, from string, watches ...watch) error {
	began, ends, errs := time.Now(), make([]time.Time, len(watches)), make([]error, len(watches))
	var running sync.WaitGroup
	for i, w := range watches {
		running.Go(func() { ends[i], errs[i] = w.await(ctx) })
	}
	running.Wait()
	if err := errors.Join(errs...); err != nil {
		return fmt.Errorf("after %s: %w", from, err)
	}
	for i, w := range watches {
		t.note(span{from, w.what}, ends[i].Sub(began))
	}
	return nil
}
