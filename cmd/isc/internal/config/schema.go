package config

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
	"github.com/pelletier/go-toml/v2/unstable"
)

// Values of a flag's config tag.
const (
	never = "-"   // It belongs to one run, so only the command line gives it.
	own   = "own" // Its meaning depends on the command, so only a table gives it.
)

// A schema holds the flags by table and key. The table "" is the top of the file.
type schema map[string]map[string]*kong.Flag

func settable(flag *kong.Flag) bool { return flag.Name != "help" && flag.Tag.Get("config") != never }

func shared(flag *kong.Flag) bool { return flag.Tag.Get("config") != own }

func newSchema(app *kong.Application) schema {
	s := schema{"": {}}
	for _, command := range app.Children {
		if command.Hidden || !slices.ContainsFunc(command.Flags, settable) {
			continue
		}
		s[command.Name] = map[string]*kong.Flag{}
		for _, flag := range slices.Concat(app.Flags, command.Flags) {
			if !settable(flag) {
				continue
			}
			s[command.Name][flag.Name] = flag
			if shared(flag) {
				s[""][flag.Name] = flag
			}
		}
	}
	return s
}

func (s schema) tables() []string { return slices.Sorted(maps.Keys(s))[1:] }

// find returns an entry's table and flag. A heading has no flag.
func (s schema) find(e entry) (table string, flag *kong.Flag, err error) {
	key := strings.Join(e.path, ".")
	if len(e.path) > 1 || e.kind == unstable.Table || e.kind == unstable.ArrayTable {
		table, key = e.path[0], strings.Join(e.path[1:], ".")
		switch {
		case table == "" || s[table] == nil:
			return "", nil, fmt.Errorf("there is no table %q; the nearest is [%s]", table, Nearest(table, s.tables()))
		case e.kind == unstable.ArrayTable:
			return "", nil, fmt.Errorf("a table has single brackets; write [%s]", table)
		case len(e.path) == 1:
			return table, nil, nil
		}
	}
	flag = s[table][key]
	if flag == nil {
		return "", nil, s.unknown(table, key)
	}
	return table, flag, nil
}

func (s schema) unknown(table, key string) error {
	var homes []string
	keys := []string{"version"}
	for _, name := range s.tables() {
		keys = slices.AppendSeq(keys, maps.Keys(s[name]))
		if s[name][key] != nil {
			homes = append(homes, "["+name+"]")
		}
	}
	switch {
	case key == "version" || s[""][key] != nil:
		return fmt.Errorf("[%s] has no key %q; move it above the first table", table, key)
	case homes != nil:
		return fmt.Errorf("%q belongs to a command; put it under %s", key, strings.Join(homes, " or "))
	}
	slices.Sort(keys)
	return fmt.Errorf("there is no key %q; the nearest is %q", key, Nearest(key, keys))
}

// checkKind refuses what would pass for text without being meant as such.
func checkKind(flag *kong.Flag, kind unstable.Kind) error {
	switch {
	case flag.IsBool():
		return nil
	case kind == unstable.Bool:
		return errors.New("it is not a switch; give it a value in quotes")
	case kind == unstable.Table, kind == unstable.Invalid, kind == unstable.Array && flag.Target.Kind() == reflect.String:
		return errors.New("it takes a plain value; write one in quotes")
	}
	return nil
}

// decode tries text on a copy of the flag's field.
func decode(flag *kong.Flag, text string) error {
	scan := kong.Scan().PushTyped(text, kong.FlagValueToken)
	err := flag.Mapper.Decode(&kong.DecodeContext{Value: flag.Value, Scan: scan}, reflect.New(flag.Target.Type()).Elem())
	if err != nil && flag.IsBool() {
		return fmt.Errorf("%q is neither on nor off; write true or false", text)
	}
	return err
}

// Nearest returns the known word that is most like a mistyped one.
func Nearest(word string, known []string) string {
	word = strings.ToLower(word)
	return slices.MinFunc(known, func(a, b string) int { return distance(word, a) - distance(word, b) })
}

// distance counts the insertions and deletions between two words, so that an
// abbreviation is nearer to its word than to another short one.
func distance(a, b string) int {
	common := make([]int, len(b)+1)
	for i := range len(a) {
		diagonal := 0
		for j := range len(b) {
			best := max(common[j], common[j+1])
			if a[i] == b[j] {
				best = diagonal + 1
			}
			diagonal, common[j+1] = common[j+1], best
		}
	}
	return len(a) + len(b) - 2*common[len(b)]
}
