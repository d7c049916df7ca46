// Package reach holds the test that shows, by coverage counters, which code a default fit runs.
package reach
