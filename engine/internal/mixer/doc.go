// Package mixer compiles a session into a plan, and runs it.
//
// There are three kinds of part. A strip is a channel, a slot holds a node, and
// a route carries sound from one place to another. Parts live on from plan to
// plan, so a reverb tail or the contents of a delay outlast any edit.
//
// Each part has a setting, which belongs to the control goroutine. A plan is a
// list of parts with a copy of each setting, which belongs to the audio thread. That
// takes up the newest plan at a block boundary, and ramps to it. Only a change of
// structure needs a new plan: a level or a parameter follows the plan as an update.
//
// A part that the session no longer has is "leaving": it stays in the plan
// until it has faded out. It is closed once the audio thread has moved on to a
// plan without it.
//
// Nothing here waits for a node. [Nodes] has jobs make them, ask them for their states
// and close them. A node that is loading is not in the plan yet, so sound passes it.
package mixer
