// Package keyboard is the piano keys on the screen. The mouse and the computer's
// keys play the channel whose node is in the dock.
package keyboard
