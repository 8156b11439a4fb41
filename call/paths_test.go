package call

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestAMissingFileIsNamedWithWhatWasAsked(t *testing.T) {
	simulate(t, lan, func(r *rig) {
		ada := r.host(quiet("Ada"))
		r.join(ada, quiet("Bob"))
		missing := filepath.Join(r.TempDir(), "no", "such")
		for command, verb := range map[string]string{"/send": "send", "/board open": "open", "/board save": "save", "/transcript": "save"} {
			if err := ada.Do(command + " " + missing); err == nil || !strings.HasPrefix(err.Error(), "cannot "+verb+` "`+missing) {
				r.Errorf("%s: %v", command, err)
			}
		}
	})
}
