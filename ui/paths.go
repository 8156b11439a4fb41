package ui

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"isc/internal/command"
)

const (
	sendCommand   = "/send "
	sendToCommand = "/sendto "
	separator     = string(filepath.Separator)
)

// list returns the names in a folder, each subfolder's ending in a separator.
func list(folder string) (names []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		name, isDir := entry.Name(), entry.IsDir()
		if entry.Type() == os.ModeSymlink {
			target, err := os.Stat(filepath.Join(folder, name))
			isDir = err == nil && target.IsDir()
		}
		if isDir {
			name += separator
		}
		names = append(names, name)
	}
	return names, err
}

// tilde shortens each path in text that lies under the home folder.
func tilde(text string) string {
	home, err := os.UserHomeDir()
	home = strings.TrimRight(home, separator)
	if err != nil || home == "" {
		return text
	}
	var starts []string
	for _, before := range []string{" ", "\n", `"`} {
		starts = append(starts, before+home+separator, before+"~"+separator)
	}
	return strings.NewReplacer(starts...).Replace(" " + text)[1:]
}

// hiddenFrom reports whether name is a dot file that was not asked for.
func hiddenFrom(typed, name string) bool {
	return strings.HasPrefix(name, ".") && !strings.HasPrefix(typed, ".")
}

func commonPrefix(words []string) string {
	common, last := slices.Min(words), slices.Max(words)
	for !strings.HasPrefix(last, common) {
		_, size := utf8.DecodeLastRuneInString(common)
		common = common[:len(common)-size]
	}
	return common
}

func sendLine(paths []string) string {
	quoted := make([]string, len(paths))
	for i, path := range paths {
		quoted[i] = command.Quote(path)
	}
	return sendCommand + strings.Join(quoted, " ")
}

// toOne makes a /send line whose first word is a name into a /sendto line.
func toOne(line string) string { return strings.Replace(line, sendCommand, sendToCommand, 1) }

// completePath extends the last path of a /send line as far as is certain, and
// returns the names that match.
func completePath(line string) (completed string, names []string) {
	// The mark shows where the line ends: in a word, or after a space.
	const mark = "\x00"
	paths := command.SplitWords(line + mark)[1:]
	if open := slices.IndexFunc(paths, func(p string) bool { return p != "" && (p[0] == '"' || p[0] == '\'') }); open >= 0 {
		paths = append(paths[:open], strings.Join(paths[open:], " ")[1:]) // The quote is not yet closed.
	}
	typed := strings.TrimSuffix(paths[len(paths)-1], mark)
	if typed == "~" {
		typed += separator
	}
	folder, start := filepath.Split(typed)
	names, _ = list(filepath.Clean(command.ExpandPath(folder))) // What cannot be read has no matches.
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, start) || hiddenFrom(start, name) })
	if len(names) == 0 {
		return line, nil
	}
	paths[len(paths)-1] = folder + commonPrefix(names)
	if len(names) == 1 && !strings.HasSuffix(names[0], separator) {
		return sendLine(paths) + " ", names
	}
	return strings.TrimSuffix(sendLine(paths), `""`), names
}

// droppedPaths returns the files that a paste names, if that is all it does.
// Terminals write a drop bare, quoted, with backslashes or as file:// addresses.
func droppedPaths(paste string) []string {
	lines := strings.FieldsFunc(paste, func(c rune) bool { return c == '\r' || c == '\n' })
	for _, paths := range [][]string{command.SplitWords(paste), lines} {
		found := len(paths) > 0
		for i := 0; found && i < len(paths); i++ {
			paths[i] = command.ExpandPath(paths[i])
			_, err := os.Stat(paths[i])
			found = err == nil && filepath.IsAbs(paths[i])
		}
		if found {
			return paths
		}
	}
	return nil
}

// drop puts dropped paths on an empty line or a /send line, and reports whether it did.
func (in *inputLine) drop(paste string) bool {
	line := in.text()
	if line != "" && !strings.HasPrefix(line, sendCommand) {
		return false
	}
	paths := droppedPaths(paste)
	if paths == nil {
		return false
	}
	if line != "" {
		paths = append(command.SplitWords(line)[1:], paths...)
	}
	in.set(joinLines.Replace(sendLine(paths)) + " ")
	return true
}
