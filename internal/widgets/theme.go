package widgets

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"tutti/assets"
)

// dark is the theme from the assets, whatever the system prefers.
type dark struct{ fyne.Theme }

func (d dark) Color(name fyne.ThemeColorName, _ fyne.ThemeVariant) color.Color {
	return d.Theme.Color(name, theme.VariantDark)
}

// Dress gives an app Tutti's theme and icon.
func Dress(app fyne.App) error {
	t, err := theme.FromJSON(assets.Theme())
	app.Settings().SetTheme(dark{t})
	app.SetIcon(fyne.NewStaticResource("tutti.svg", assets.Icon()))
	return err
}
