package cli

import (
	"fmt"

	"github.com/BurntSushi/toml"
	"github.com/alecthomas/kong"
)

type versionFlag bool

// BeforeReset is how kong lets a flag answer before any command is checked.
func (versionFlag) BeforeReset(k *kong.Kong, vars kong.Vars) error {
	var manifest struct{ Details struct{ Version string } }
	if _, err := toml.Decode(vars["manifest"], &manifest); err != nil {
		return err
	}
	fmt.Println("tutti", manifest.Details.Version)
	k.Exit(0)
	return nil
}
