// Package apicheck holds the tests of what the module promises to programs that
// import it: its exported API under every build tag and its C header, which api.txt
// records, and its dependencies.
//
// To record an addition, run
//
//	go test ./internal/check/apicheck -update
//
// That never drops a line: a break is recorded only by deleting its line by hand.
package apicheck
