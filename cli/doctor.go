package cli

import (
	"encoding/json"
	"errors"

	"tutti/engine"
	"tutti/engine/control"
	"tutti/internal/platform/memlock"
)

type doctorCommand struct {
	audioFlags
	socketFlag
	jsonFlag
}

func (doctorCommand) Help() string {
	return "If an engine is running, and no flag chooses a device, that engine is asked. " +
		"Otherwise the device is opened for a moment, and plays silence."
}

func (c doctorCommand) Run() error {
	checks, err := c.checks()
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(checks)
	}
	var rows []string
	for _, check := range checks {
		if check.Remedy == "" {
			rows = append(rows, "ok\t"+check.Name+"\t"+check.Found)
		} else {
			rows = append(rows, "fix\t"+check.Name+"\t"+check.Found, "\t\t"+check.Remedy)
		}
	}
	return table(rows)
}

func (c doctorCommand) checks() ([]control.Check, error) {
	if c.audioFlags == (audioFlags{}) {
		client, err := control.Dial(c.Socket)
		if err == nil {
			return askDoctor(client)
		}
		if c.Socket != "" {
			return nil, err
		}
	}
	memlock.Lock() // An engine would do so, with the same result.
	return engine.Doctor(control.Audio(c.audioFlags))
}

func askDoctor(client *control.Client) (checks []control.Check, err error) {
	result, err := client.Do(control.Request{Words: []string{"doctor"}})
	if err == nil {
		err = json.Unmarshal(result, &checks)
	}
	return checks, errors.Join(err, client.Close())
}
