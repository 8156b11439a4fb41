package audio

/*
#cgo LDFLAGS: -ldl
void divert_alsa(void);
*/
import "C"

import (
	"log/slog"
	"sync"
)

// divertALSA has ALSA complain to the debug log instead of standard error,
// where a machine without a sound card would get dozens of lines.
var divertALSA = sync.OnceFunc(func() { C.divert_alsa() })

//export logALSA
func logALSA(message *C.char) { slog.Debug("ALSA", "says", C.GoString(message)) }
