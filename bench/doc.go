// Package bench sets Tutti against other mixers and hosts, on one machine in one run.
// It holds only benchmarks: see docs/performance.md.
package bench
