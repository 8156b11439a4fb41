//go:build unix

package client_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"isc/internal/testing/client"
)

// script reports its arguments and home, repeats one line of input, and fails.
const script = `echo "{\"event\":\"text\",\"text\":\"$* $HOME\"}"
read -r line
echo '{"event":"file","state":"offered"}'
echo "{\"event\":\"file\",\"state\":\"done\",\"text\":\"$line\"}"
echo '{"event":"error","message":"disk full"}'
echo farewell >&2`

func TestConversation(t *testing.T) {
	c, err := client.Start(exec.Command("sh", "-c", script, "isc", "--mic", "usb"))
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Type("hello"); err != nil {
		t.Fatal(err)
	}
	for _, want := range []client.Event{
		{Kind: "text", Text: "--mic usb --headless --speaker none --camera none " + c.Home},
		{Kind: "file", State: "done", Text: "hello"},
	} {
		got, err := c.Wait(t.Context(), want)
		if !strings.Contains(got.Line, `"text":"`+want.Text) {
			t.Errorf("the line is %q", got.Line)
		}
		got.Line = ""
		if got != want {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
	for _, cause := range []string{"disk full", "farewell"} {
		if _, err := c.Wait(t.Context(), client.Event{Kind: "saved"}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	c.Close()
	if _, err := os.Stat(c.Home); err == nil {
		t.Error("the home outlived Close")
	}
}
