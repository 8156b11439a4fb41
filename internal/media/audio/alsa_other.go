//go:build !linux

package audio

func divertALSA() {}
