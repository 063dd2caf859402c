//go:build headless

package cli

import "errors"

func (windowCommand) Run() error {
	return errors.New(`this is a headless build, with no window: "tutti engine" plays and "tutti render" writes a file`)
}
