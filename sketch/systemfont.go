package sketch

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/adrg/xdg"
	"golang.org/x/image/font/opentype"
)

// cjkFonts names, in lower case and best first, the font files in which
// systems keep Chinese, Japanese and Korean.
var cjkFonts = []string{
	"notosanscjk-regular.ttc", "droidsansfallbackfull.ttf", // Linux
	"arial unicode.ttf",      // macOS
	"msyh.ttc", "malgun.ttf", // Windows
}

// systemFonts is not called until a label needs it.
var systemFonts = sync.OnceValue(func() []*opentype.Font { return openFonts(xdg.FontDirs) })

// systemFontWith returns the best installed font that has r, or nil.
func systemFontWith(r rune) *opentype.Font {
	for _, f := range systemFonts() {
		if glyph, err := f.GlyphIndex(nil, r); err == nil && glyph != 0 {
			return f
		}
	}
	return nil
}

// openFonts passes over what it cannot read.
func openFonts(folders []string) []*opentype.Font {
	fonts := make([]*opentype.Font, len(cjkFonts))
	for _, folder := range folders {
		_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error {
			if i := slices.Index(cjkFonts, strings.ToLower(filepath.Base(path))); i >= 0 && fonts[i] == nil {
				fonts[i] = openFont(path)
			}
			return nil
		})
	}
	return slices.DeleteFunc(fonts, func(f *opentype.Font) bool { return f == nil })
}

// openFont returns the first font in a file, or nil. The file stays open: it is
// large, and glyphs are read as they are needed.
func openFont(path string) *opentype.Font {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	if all, err := opentype.ParseCollectionReaderAt(file); err == nil {
		if f, err := all.Font(0); err == nil {
			return f
		}
	}
	file.Close()
	return nil
}
