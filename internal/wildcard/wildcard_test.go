package wildcard

import "testing"

func TestOnlyTheStarIsSpecial(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"female*", "female"}: true, {"female*", "female:age"}: true, {"female*", "a female"}: false,
		{"*", ""}: true, {"*age", "female/age"}: true, {"a*b*c", "a-c-b-c"}: true, {"a*b*c", "a-c-b"}: false,
		{"ab*ba", "aba"}: false, {"a", "a"}: true, {"a", "aa"}: false, {"x[1]*", "x[1]?"}: true, {"x?*", "x1"}: false,
	} {
		if got := Match(pair[0], pair[1]); got != want {
			t.Errorf("Match(%q, %q) is %v", pair[0], pair[1], got)
		}
	}
}
