// Package mixer compiles a session into a plan, and runs it.
//
// There are three kinds of part. A strip is a channel, a slot holds a node, and
// a route carries sound from one place to another. Parts live on from plan to
// plan, so a reverb tail or the contents of a delay outlast any edit.
//
// Each part has a setting, which belongs to the control thread. A plan is a
// list of parts with a copy of each setting, and never changes. The audio
// thread takes up the newest plan at a block boundary, and ramps to it.
//
// A part that the session no longer has is "leaving": it stays in the plan
// until it has faded out. It is closed once the audio thread has moved on to a
// plan without it.
package mixer
