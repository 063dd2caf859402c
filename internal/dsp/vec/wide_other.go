//go:build !amd64

package vec

var wide = false

func runWide(*System, *[2][Width]float32, *float32, *float32, int) {}
