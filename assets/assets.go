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
	//go:embed templates/guitar.json
	guitar string
	//go:embed templates/keys.json
	keys string
	//go:embed templates/band.json
	band string
)

// Demo returns the text of the demo session.
func Demo() []byte { return []byte(demo) }

// Templates returns the texts of the sessions that a new one can start from, by name.
func Templates() map[string][]byte {
	return map[string][]byte{"demo": Demo(), "guitar": []byte(guitar), "keys": []byte(keys), "band": []byte(band)}
}

// Theme returns the dark theme, in Fyne's JSON.
func Theme() string { return theme }

// Icon returns the icon, as SVG.
func Icon() []byte { return []byte(icon) }
