// Package kit is the parts that several views share and that know the model: menu
// items and buttons that send commands, prompts, questions and file choosers. Parts
// that know no model are in [tutti/internal/widgets].
package kit
