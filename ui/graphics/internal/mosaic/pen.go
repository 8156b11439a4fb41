package mosaic

import (
	"encoding/binary"
	"strconv"
	"unicode/utf8"
)

// Pen tracks the terminal's current colours, to set only those that differ.
// The zero Pen knows nothing of them, and begins by resetting all attributes.
type Pen struct {
	fg, bg Color
	known  bool
}

// The first SGR parameter of each layer's colours.
const (
	foreground = 30
	background = 40
)

// Append appends the output that draws c at the cursor.
func (p *Pen) Append(out []byte, c Cell) []byte {
	if !p.known {
		out, p.known = append(out, "\x1b[m"...), true
	}
	setFg, setBg := c.Rune != ' ' && p.fg != c.Fg, p.bg != c.Bg
	if setFg || setBg {
		out = append(out, "\x1b["...)
		if setFg {
			out, p.fg = appendColor(out, foreground, c.Fg), c.Fg
		}
		if setBg {
			out, p.bg = appendColor(out, background, c.Bg), c.Bg
		}
		out[len(out)-1] = 'm'
	}
	return utf8.AppendRune(out, c.Rune)
}

func appendColor(out []byte, layer uint8, c Color) []byte {
	low := uint8(c)
	switch c & kind {
	case direct:
		out = append(out, '0'+layer/10, '8', ';', '2', ';')
		return appendParameter(appendParameter(appendParameter(out, uint8(c>>16)), uint8(c>>8)), low)
	case indexed:
		return appendParameter(append(out, '0'+layer/10, '8', ';', '5', ';'), low)
	case basic:
		return appendParameter(out, layer+low%8+low/8*60)
	default:
		return appendParameter(out, layer+9)
	}
}

// parameters holds each number and a semicolon as one word, which is appended
// whole and then cut to length.
var parameters = func() (table [256]struct{ text, length uint32 }) {
	for i := range table {
		text := strconv.Itoa(i) + ";"
		table[i].text, table[i].length = binary.LittleEndian.Uint32([]byte(text+"  ")), uint32(len(text))
	}
	return table
}()

func appendParameter(out []byte, v uint8) []byte {
	return binary.LittleEndian.AppendUint32(out, parameters[v].text)[:len(out)+int(parameters[v].length)]
}
