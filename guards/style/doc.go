// Package style keeps lines that need a second reading, and types that do too many
// jobs, out of the source. It has only tests.
package style
