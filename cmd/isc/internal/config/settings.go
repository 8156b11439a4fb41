package config

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// A Setting is a flag's value from the environment or the file.
type Setting struct {
	Table, Key string // Table is a command's name, or empty for every command.
	Text       string // Text is written as it would follow the flag.
	Switch     bool   // Switch means that Text stands for true or false.
	Source     string // Source is a variable's name, or a line of the file.
}

// A Check vets a value that its flag takes as plain text.
type Check func(Setting) error

// Settings are what the environment and a file say about an application's flags.
type Settings struct {
	schema schema
	check  Check
	file   map[[2]string]Setting // It is indexed by table and key.
}

// New returns the settings of the environment alone.
func New(app *kong.Application, check Check) *Settings {
	return &Settings{schema: newSchema(app), check: check}
}

// Read adds a file, all of which must be valid, whichever command is running.
func (s *Settings) Read(r io.Reader) error {
	entries, err := parse(r)
	if err != nil {
		return err
	}
	file := map[[2]string]Setting{}
	for _, e := range entries {
		table, flag, err := s.schema.find(e)
		if err != nil {
			return fmt.Errorf("line %d: %w", e.line, err)
		}
		if flag == nil {
			continue
		}
		setting := Setting{table, flag.Name, e.text, flag.IsBool(), fmt.Sprintf("line %d", e.line)}
		if err := cmp.Or(checkKind(flag, e.kind), s.vet(flag, setting)); err != nil {
			return fmt.Errorf("line %d: %s: %w", e.line, flag.Name, err)
		}
		file[[2]string{table, flag.Name}] = setting
	}
	s.file = file
	return nil
}

func (s *Settings) vet(flag *kong.Flag, setting Setting) error {
	return cmp.Or(decode(flag, setting.Text), s.check(setting))
}

// lookup tries the command's variable, the general one, the command's table and the top of the file.
func (s *Settings) lookup(command string, flag *kong.Flag) (_ Setting, found bool, _ error) {
	tables := []string{command}
	if shared(flag) {
		tables = append(tables, "")
	}
	for _, table := range tables {
		name := strings.ToUpper(strings.Join(strings.FieldsFunc("isc-"+table+"-"+flag.Name, func(r rune) bool { return r == '-' }), "_"))
		if text := os.Getenv(name); text != "" {
			setting := Setting{table, flag.Name, text, flag.IsBool(), name}
			if err := s.vet(flag, setting); err != nil {
				return Setting{}, false, fmt.Errorf("the variable %s: %w", name, err)
			}
			return setting, true, nil
		}
	}
	for _, table := range tables {
		if setting, ok := s.file[[2]string{table, flag.Name}]; ok {
			return setting, true, nil
		}
	}
	return Setting{}, false, nil
}

// Resolve is a kong.ResolverFunc.
func (s *Settings) Resolve(ctx *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	table := ""
	if command := ctx.Selected(); command != nil && s.schema[command.Name] != nil {
		table = command.Name
	}
	if s.schema[table][flag.Name] == nil {
		return nil, nil
	}
	setting, found, err := s.lookup(table, flag)
	if !found {
		return nil, err
	}
	return setting.Text, nil
}

// InForce lists the general settings, then those that differ for a command, in order.
func (s *Settings) InForce() (all []Setting, _ error) {
	for _, table := range slices.Sorted(maps.Keys(s.schema)) {
		for _, key := range slices.Sorted(maps.Keys(s.schema[table])) {
			setting, found, err := s.lookup(table, s.schema[table][key])
			if err != nil {
				return nil, err
			}
			if found && setting.Table == table {
				all = append(all, setting)
			}
		}
	}
	return all, nil
}
