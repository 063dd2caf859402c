package transport

// HandOver queues on a successor the actions that this transport has not carried out.
// It is for the control thread, once the audio thread has begun its last block here.
func (t *Transport) HandOver(successor *Transport) {
	for a := t.actions.Front(); a != nil; a = t.actions.Front() {
		_ = successor.Ask(*a) // Its queue is as long as this one.
		t.actions.Pop()
	}
}
