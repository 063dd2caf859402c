// Package rack is the row of channel strips. A strip holds a chain, and a chain
// holds a slot for each node and a bar for each send.
//
// A new kind of channel goes in Rack.templates, an item of a channel's menu in
// strip.menu, and one of a node's in slot.menu.
package rack
