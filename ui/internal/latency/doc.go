// Package latency is the page that draws every path through the mixer, with the
// latency of each node and the delays that bring the paths in line.
package latency
