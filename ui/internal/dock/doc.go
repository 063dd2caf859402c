// Package dock is the place under the strips, which shows the selected node's panel:
// a row of buttons, a display, and a control for each parameter.
//
// A button for every node goes in panel.go, and a control for a kind of parameter in
// control.go. A picture for one kind of node goes in the display package.
package dock
