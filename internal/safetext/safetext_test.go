package safetext

import "testing"

func TestText(t *testing.T) {
	for in, want := range map[string]string{
		"👩‍🔬 日本語 e\u0301 שלום": "👩‍🔬 日本語 e\u0301 שלום",
		"a\r\nb\tc":            "a\nb\tc",
		"\x1b[2J\rx":           "␛[2J␍x",
		"\u009b\x9b\x7f":       "���",
		"gpj.\u202eexe":        "gpj.�exe",
	} {
		if got := Text(in); got != want {
			t.Errorf("Text(%q) = %q, want %q", in, got, want)
		}
	}
	if got := Line("é\nabc", 3); got != "é␊a" {
		t.Errorf("Line gave %q", got)
	}
}
