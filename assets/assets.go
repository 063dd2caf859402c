// Package assets holds the files that are built into the program.
package assets

import _ "embed"

var (
	//go:embed demo.json
	demo string
	//go:embed icon.svg
	icon string
	//go:embed theme.json
	theme string
)

// Demo returns the text of the demo session.
func Demo() []byte { return []byte(demo) }

// Theme returns the dark theme, in Fyne's JSON.
func Theme() string { return theme }

// Icon returns the icon, as SVG.
func Icon() []byte { return []byte(icon) }
