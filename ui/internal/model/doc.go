// Package model is what every view of the window shares: the latest state of the
// engine, the selection, and the way to send commands. It has no Fyne in it.
//
// A view reads [Model.State], listens to [Model.Changed] and [Model.Pulsed], and
// calls [Model.Do] or [Ask]. It never changes what it shows by itself: the engine
// answers each edit with a new state.
//
// No call waits for the engine. Unless its comment says otherwise, everything here
// is for the main thread, and calls back on it.
package model
