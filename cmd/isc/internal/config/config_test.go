package config

import (
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/alecthomas/kong"
)

type common struct {
	Name, Turn string
	Services   []string
	Volume     int
	Denoise    bool   `default:"true"`
	Record     string `config:"-"`
}

type commands struct {
	Host struct {
		common
		Listen string `config:"own"`
	} `cmd:""`
	Watch struct {
		common
		Buffer int `config:"own"`
	} `cmd:""`
	Serve struct {
		Listen, User, Password string `config:"own"`
	} `cmd:""`
}

func load(file string, args ...string) (*commands, error) {
	var c commands
	var s *Settings
	parser := kong.Must(&c, kong.Resolvers(kong.ResolverFunc(func(ctx *kong.Context, p *kong.Path, f *kong.Flag) (any, error) {
		return s.Resolve(ctx, p, f)
	})))
	s = New(parser.Model, func(Setting) error { return nil })
	if err := s.Read(strings.NewReader(file)); err != nil {
		return nil, err
	}
	_, err := parser.Parse(args)
	return &c, err
}

func sample(tb testing.TB) string {
	data, err := os.ReadFile("testdata/v1.toml")
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func TestSampleHoweverSaved(t *testing.T) {
	plain := sample(t)
	windows := "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n")
	var wide []byte
	for _, unit := range utf16.Encode([]rune(windows)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, file := range []string{plain, windows, string(wide)} {
		c, err := load(file, "host")
		if err != nil {
			t.Fatal(err)
		}
		if h := c.Host; h.Name != "Zoë Müller" || h.Listen != ":7800" || h.Volume != 80 || h.Denoise || len(h.Services) != 3 {
			t.Errorf("read %+v", h)
		}
	}
}

func TestPrecedence(t *testing.T) {
	expect := func(want int, flags ...string) {
		t.Helper()
		if c, err := load(sample(t), append([]string{"watch"}, flags...)...); err != nil || c.Watch.Volume != want {
			t.Errorf("got %+v, %v; want volume %d", c, err, want)
		}
	}
	expect(120)
	t.Setenv("ISC_VOLUME", "1")
	expect(1)
	t.Setenv("ISC_WATCH_VOLUME", "2")
	expect(2)
	expect(3, "--volume=3")
}

var mistakes = map[string]string{
	"\nvolme = 1":             `line 2: there is no key "volme"; the nearest is "volume"`,
	"[hots]":                  "line 1: there is no table \"hots\"; the nearest is [host]",
	"listen = ':1'":           "put it under [host] or [serve]",
	"[serve]\nvolume = 1":     "line 2: [serve] has no key \"volume\"; move it above",
	"host = {lisen = ''}":     `the nearest is "listen"`,
	"record = 'a.mp4'":        `no key "record"`,
	"\n\ndenoise = 'perhaps'": "line 3: denoise: \"perhaps\" is neither on nor off",
	"name =\u00a0'a'":         "no-break space",
	"name = true":             "not a switch",
	"name = ['a']":            "plain value",
	"\nname = 'Zo\xeb'":       "line 2: the text is in a legacy code page",
	"\nname = Ada":            "line 2: ",
	"name='a'\nname='b'":      "line 2: ",
	"new = 1\nversion = 2":    "update isc",
}

func TestMistakesAreExplained(t *testing.T) {
	for file, want := range mistakes {
		if _, err := load(file, "host"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
	}
}

// FuzzRead requires that a file which was accepted suits every command.
func FuzzRead(f *testing.F) {
	f.Add(sample(f))
	for file := range mistakes {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		_, first := load(file, "host")
		if _, second := load(file, "serve"); (first == nil) != (second == nil) {
			t.Errorf("host: %v; serve: %v", first, second)
		}
	})
}
