// Package ports names a device's inputs and outputs.
package ports

import (
	"fmt"
	"strconv"
	"strings"
)

// Most is the greatest number of inputs, or of outputs, that Tutti addresses.
const Most = 64

// Pair is the device ports for the left and right side, counted from 0. A mono
// port serves both.
type Pair [2]int

// First is the device's first pair, "1/2".
var First = Pair{0, 1}

// Parse reads "3" or "3/4", counted from 1.
func Parse(text string) (Pair, error) {
	left, right, stereo := strings.Cut(text, "/")
	if !stereo {
		right = left
	}
	var p Pair
	for side, word := range [2]string{left, right} {
		n, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || n < 1 || n > Most {
			return Pair{}, fmt.Errorf(`%.40q is not a port such as "1" or a pair such as "1/2", from 1 to %d`, text, Most)
		}
		p[side] = n - 1
	}
	return p, nil
}

// Mono reports whether one port serves both sides.
func (p Pair) Mono() bool { return p[0] == p[1] }

// Needs returns how many ports a device must have to serve the pair.
func (p Pair) Needs() int { return max(p[0], p[1]) + 1 }

func (p Pair) String() string {
	if p.Mono() {
		return strconv.Itoa(p[0] + 1)
	}
	return fmt.Sprintf("%d/%d", p[0]+1, p[1]+1)
}
