// Package dialogs is the window's dialogs, one to a file.
//
// A new one is a function that takes the kit, builds its content, and hands that to
// [tutti/ui/internal/kit.Kit.ShowLive], which keeps it up to date while it is open.
// The frame then binds it to a menu item, a key, or the Links of a view. A dialog that
// outgrows a file gets a package of its own, as the picker has.
package dialogs
