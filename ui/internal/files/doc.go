// Package files is what the window does with sessions on disk: new, open, save,
// export and recover, and the questions that keep unsaved work from being lost.
package files
