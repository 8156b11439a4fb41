package sketch

import (
	"bytes"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/image/font/opentype"

	"isc/internal/testing/testenv"
)

// installFont stands in one of x/image's test fonts, which has 中, for the system's.
func installFont(t *testing.T) {
	testenv.Programs(t, "go")
	module, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "golang.org/x/image").Output()
	if err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(module)), "font", "testdata", "CFFTest.otf"))
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	for name, data := range map[string][]byte{"NotoSansCJK-Regular.ttc": []byte("damaged"), "DroidSansFallbackFull.ttf": data} {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	fonts, before := openFonts([]string{filepath.Join(folder, "absent"), folder}), systemFonts
	systemFonts = func() []*opentype.Font { return fonts }
	t.Cleanup(func() { systemFonts = before })
}

func TestASystemFontIsUsedOnlyWhenAskedFor(t *testing.T) {
	installFont(t)
	drawn := func(text string, v View) []byte {
		img := image.NewRGBA(image.Rect(0, 0, 100, 40))
		Draw(img, Shape{Kind: Label, Color: red, Width: 1, Points: []image.Point{{}}, Text: text}, v)
		return img.Pix
	}
	box := drawn("a世b", View{})
	if !bytes.Equal(drawn("a中b", View{}), box) || !bytes.Equal(drawn("a世b", View{SystemFont: true}), box) {
		t.Error("a character without a font is not a box")
	}
	if bytes.Equal(drawn("a中b", View{SystemFont: true}), box) {
		t.Error("the system's font was not used")
	}
}
