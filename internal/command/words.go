package command

import "strings"

const (
	blanks = " \t\r\n"
	// escapable are the characters that terminals put a backslash before.
	escapable = " '\"()&[]{}<>!$#;,*?|=~^`"
)

// SplitWords splits at spaces, except inside quotes that start a word or after
// a backslash, which is how terminals write a dropped path. Other backslashes
// and quotes stand for themselves, as in C:\Users or O'Brien.
func SplitWords(line string) (words []string) {
	for line = strings.TrimSpace(line); line != ""; line = strings.TrimLeft(line, blanks) {
		var word string
		word, line = cutWord(line)
		words = append(words, word)
	}
	return words
}

func cutWord(line string) (first, rest string) {
	var word strings.Builder
	quoted := line[0] == '"' || line[0] == '\'' // it may go on in further parts, as 'it'\''s' does
	for line != "" && strings.IndexByte(blanks, line[0]) < 0 {
		if quote := line[:1]; quoted && (quote == `"` || quote == `'`) {
			if part, after, closed := strings.Cut(line[1:], quote); closed {
				word.WriteString(part)
				line = after
				continue
			}
		}
		if len(line) > 1 && line[0] == '\\' && strings.IndexByte(escapable, line[1]) >= 0 {
			line = line[1:]
		}
		word.WriteByte(line[0])
		line = line[1:]
	}
	return word.String(), line
}

// Quote writes text so that SplitWords reads it as one word.
func Quote(text string) string {
	if text != "" && text == strings.TrimSpace(text) && !strings.ContainsAny(text, blanks+`'"\`) {
		return text
	}
	return `"` + strings.ReplaceAll(text, `"`, `"\""`) + `"`
}
