// Package toposort sorts things so that each follows what feeds it.
package toposort

import "slices"

// Sort keeps the given order where it can. If there is a loop it returns that
// instead, in the direction of flow, with its first item repeated at the end.
func Sort[T comparable](items []T, feeds func(T) []T) (sorted, loop []T) {
	done := make(map[T]bool, len(items)) // false while an item is on the trail
	var trail []T
	var visit func(T) bool
	visit = func(item T) bool {
		if finished, seen := done[item]; seen {
			if !finished {
				loop = slices.Concat(trail[slices.Index(trail, item):], []T{item})
				slices.Reverse(loop)
			}
			return finished
		}
		done[item] = false
		trail = append(trail, item)
		for _, earlier := range feeds(item) {
			if !visit(earlier) {
				return false
			}
		}
		done[item] = true
		trail = trail[:len(trail)-1]
		sorted = append(sorted, item)
		return true
	}
	for _, item := range items {
		if !visit(item) {
			return nil, loop
		}
	}
	return sorted, nil
}
