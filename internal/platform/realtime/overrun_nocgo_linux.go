//go:build !cgo

package realtime

// canGuard is false in a node app that is built without C. It then leaves RealtimeKit alone,
// whose time limit could kill it.
const canGuard = false

func guardAgainstOverrun() {}
