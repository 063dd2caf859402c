package transport

// HandOver queues on a successor the actions that this transport has not carried out.
// It is for the control thread, once the audio thread has begun its last block here.
func (t *Transport) HandOver(successor *Transport) {
	for r := t.actions.Front(); r != nil; r = t.actions.Front() {
		_ = successor.queue(*r) // Its queue is as long as this one.
		t.actions.Pop()
	}
}
