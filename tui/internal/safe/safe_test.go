package safe

import "testing"

func TestText(t *testing.T) {
	if got := Text("é\x1b[2J\tb\n\u009b\u202e\xff日"); got != "é?[2J b ???日" {
		t.Errorf("got %q", got)
	}
}

func TestCell(t *testing.T) {
	for text, want := range map[string]string{"x[1]": "x[1]", "a-b": "a-b", "": "", "=1+1": "'=1+1", "\t@x": "' @x", "-x": "'-x", "a;=b": "a;'=b"} {
		if got := Cell(text); got != want {
			t.Errorf("%q: got %q", text, got)
		}
	}
}
