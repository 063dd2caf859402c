// Package ui is the mixer's window. It holds no state of its own worth keeping:
// it shows what the engine publishes, and sends it commands.
//
// This package is the frame: it lays the views out, routes the keys, and links one
// view to the next. The rest is under internal:
//
//	model     the latest state, the selection, and commands out; it has no Fyne
//	kit       what views share: bound buttons, menu items, questions, file choosers
//	header, toolbar, rack, dock, keyboard, footer     the parts of the mixer's page
//	latency   the page of paths
//	picker    the node list
//	dialogs   one dialog to a file
//	files     new, open, save, export and recover
//	uitest    a window for the views' tests
//
// A view knows the model and the kit, and never another view. It listens to the
// model by itself. If it leads to another view, it has a Links struct of functions,
// which window.go fills in.
//
// # Where a new thing goes
//
//	a dialog            a file in dialogs, or a package if it is large
//	an item of the session's menu     menu.go
//	a key               keys.go, which also has the list that F1 shows
//	a page              a package, a model.Page, and an entry in window.pages
//	a node's picture    dock/display; a button for every node is in dock/panel.go
//	what two views must agree on      a field of model.Model
//	a verb that is played in time     quickVerbs, in model/lanes.go
package ui
