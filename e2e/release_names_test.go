//go:build linux

package e2e

import (
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"

	"isc/internal/testing/testenv"
)

func TestReleaseExportedNamesAreKept(t *testing.T) {
	r := rig{t}
	report := apidiff.ModuleChanges(r.publicPackages(testenv.ReleaseSource(t)), r.publicPackages(".."))
	for _, change := range report.Changes {
		if !change.Compatible {
			t.Error(change.Message)
		}
	}
}

// publicPackages loads the packages of a source tree that another module can import.
func (r rig) publicPackages(root string) *apidiff.Module {
	r.Helper()
	listed, err := packages.Load(&packages.Config{Dir: root, Mode: packages.NeedName | packages.NeedFiles}, "./...")
	r.check(err)
	var paths []string
	for _, p := range listed {
		if p.Name != "main" && len(p.GoFiles) > 0 && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			paths = append(paths, p.PkgPath)
		}
	}
	loaded, err := packages.Load(&packages.Config{Dir: root, Mode: packages.NeedName | packages.NeedTypes}, paths...)
	r.check(err)
	if len(paths) == 0 || packages.PrintErrors(loaded) > 0 {
		r.Fatalf("cannot load the packages %q of %s", paths, root)
	}
	module := &apidiff.Module{Path: "isc"}
	for _, p := range loaded {
		module.Packages = append(module.Packages, p.Types)
	}
	return module
}

// A usage is the form of a command or an input line: its fixed words, and how many arguments may follow.
type usage struct {
	words       string
	least, most int
}

// parseUsage reads "/image resize W [H]" or "isc join [<invite> ...] [flags]".
func parseUsage(text string) (u usage) {
	var words []string
	for part := range strings.FieldsSeq(strings.NewReplacer(" [flags]", "", " ...", "...").Replace(text)) {
		switch {
		case strings.HasPrefix(part, "["):
			u.most++
		case strings.HasPrefix(part, "<") || part != strings.ToLower(part):
			u.least, u.most = u.least+1, u.most+1
		default:
			words = append(words, part)
		}
		if strings.Contains(part, "...") {
			u.most = math.MaxInt32
		}
	}
	u.words = strings.Join(words, " ")
	return u
}

// fits reports whether a later usage takes every line that u took.
func (u usage) fits(later usage) bool {
	return later.words == u.words && later.least <= u.least && later.most >= u.most
}

func TestReleaseInputLinesAreKept(t *testing.T) {
	t.Parallel()
	r := rig{t}
	inputLines := func(program string) (usages []usage) {
		p := r.party("Ada", exec.Command(program, "host", "--listen", loopback))
		p.enter("/help")
		for line := range strings.Lines(p.expect("notice", "/quit").Text) {
			form, _, _ := strings.Cut(line, ": ")
			usages = append(usages, parseUsage(form))
		}
		return usages
	}
	old, current := inputLines(testenv.Release(t)), inputLines(binary(t))
	if !slices.Contains(old, usage{"/image resize", 1, 2}) {
		t.Fatalf("the release's /help was misread as %+v", old)
	}
	for _, u := range old {
		if !slices.ContainsFunc(current, u.fits) {
			t.Errorf("/help no longer lists %+v", u)
		}
	}
}

// flagInHelp matches the start of a line such as "  -h, --help", "  --[no-]denoise" or "  --name=NAME".
var flagInHelp = regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?--(\[no-\])?([\w-]+=?)`)

// help returns a command's usage and each spelling of its flags. One that takes a value ends in "=".
func (r rig) help(program string, command []string) (u usage, flags []string) {
	r.Helper()
	text := r.output(asUser(r.TempDir(), program, slices.Concat(command, []string{"--help"})...))
	first, _, _ := strings.Cut(strings.TrimPrefix(text, "Usage: "), "\n")
	for _, m := range flagInHelp.FindAllStringSubmatch(text, -1) {
		flags = append(flags, "--"+m[3])
		if m[1] != "" {
			flags = append(flags, m[1])
		}
		if m[2] != "" {
			flags = append(flags, "--no-"+m[3])
		}
	}
	return parseUsage(first), flags
}

// knows reports whether a command takes a flag, listed or not. With --help the command does not run.
func (r rig) knows(program string, command []string, flag string) bool {
	args := slices.Concat(command, []string{"--help", strings.TrimSuffix(flag, "=")})
	out, _ := asUser(r.TempDir(), program, args...).CombinedOutput() // A flag that lacks its value fails too.
	return !strings.Contains(string(out), "unknown flag")
}

// commandInManual matches a heading such as `.SS "isc contacts forget <name> ..."`.
var commandInManual = regexp.MustCompile(`(?m)^\.SS "isc((?: [a-z]+)+)`)

func TestReleaseCommandsAndFlagsAreKept(t *testing.T) {
	t.Parallel()
	r, old, current := rig{t}, testenv.Release(t), binary(t)
	commands := [][]string{{"complete"}} // It is hidden, but installed completion scripts run it.
	for _, m := range commandInManual.FindAllStringSubmatch(r.output(exec.Command(old, "manual")), -1) {
		commands = append(commands, strings.Fields(m[1]))
	}
	_, callFlags := r.help(old, []string{"host"})
	if len(commands) < 20 || !slices.Contains(callFlags, "--no-denoise") || !slices.Contains(callFlags, "--listen=") {
		t.Fatalf("the release's help was misread as %q and %q", commands, callFlags)
	}
	if r.knows(current, []string{"host"}, "--no-such-flag") {
		t.Fatal("the complaint about an unknown flag is no longer recognised")
	}

	for _, command := range commands {
		oldUsage, oldFlags := r.help(old, command)
		newUsage, newFlags := r.help(current, command)
		if !oldUsage.fits(newUsage) {
			t.Errorf("%+v became %+v", oldUsage, newUsage)
		}
		for _, flag := range oldFlags {
			if !slices.Contains(newFlags, flag) {
				t.Errorf("%s no longer lists %s", oldUsage.words, flag)
			}
		}
		// These two also take flags of a call that their help leaves out.
		if command[0] == "cast" || command[0] == "watch" {
			for _, flag := range callFlags {
				if !slices.Contains(newFlags, flag) && !r.knows(current, command, flag) && r.knows(old, command, flag) {
					t.Errorf("%s no longer takes %s", oldUsage.words, flag)
				}
			}
		}
	}
}
