package audio

import (
	"path/filepath"
	"strings"
)

// IsRecording reports whether OpenSpeaker takes spec for a file, which it replaces.
func IsRecording(spec string) bool { return strings.EqualFold(filepath.Ext(spec), ".wav") }
