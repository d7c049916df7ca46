package printable

import (
	"encoding/json"
	"testing"
)

func TestLineEscapesOnlyWhatIsNotText(t *testing.T) {
	for text, want := range map[string]string{
		`Größe "µm" \ 価格 σ̂`:   `Größe "µm" \ 価格 σ̂`,
		"a\u200cb\u00a0\ufffd": "a\u200cb\u00a0\ufffd",
		"\x1b[2J\r\n\t\x7f":    `\x1b[2J\r\n\t\x7f`,
		"\u009b\u202e\u2028":   `\u009b\u202e\u2028`,
		"\xff\xc3\uffff":       `\xff\xc3\uffff`,
	} {
		if got := Line(text); got != want {
			t.Errorf("Line(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestJSONKeepsItsMeaning(t *testing.T) {
	const text = "é\x7f\u009b\U000e0041"
	escaped := JSON([]byte(`"` + text + "\"\n"))
	var got string
	if err := json.Unmarshal(escaped, &got); err != nil || got != text || string(escaped) != `"é\u007f\u009b\udb40\udc41"`+"\n" {
		t.Errorf("%s reads as %q: %v", escaped, got, err)
	}
}

func TestShortenKeepsBothEnds(t *testing.T) {
	for limit, want := range map[int]string{8: "αβγδεζηθ", 7: "αβγ…ζηθ", 6: "αβγ…ηθ"} {
		if got := Shorten("αβγδεζηθ", limit); got != want {
			t.Errorf("at %d: got %q, want %q", limit, got, want)
		}
	}
}

func TestACellIsNeverAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"zone=a-b": "zone=a-b", "a; b": "a; b", "=1+1": "'=1+1", "+1": "'+1", "-x": "'-x", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1",
		" =1": "' =1", "\t=1": `\t=1`, "a\r\n=1": `a\r\n=1`, "a;=1; -b": "a;'=1;' -b", `a;"=1`: `a;'"=1`,
	} {
		if got := Cell(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}
