package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"tutti/engine"
	"tutti/engine/control"
	"tutti/engine/session"
)

type ctlCommand struct {
	socketFlag
	Words []string `arg:"" name:"command" passthrough:"partial" help:"One of the commands above."`
}

func (ctlCommand) Help() string {
	return "Commands:\n\n  " + strings.Join(engine.Commands(), "\n  ") +
		"\n\nA target is Guitar/gain_db, Guitar/2/bypass, Guitar/2/lookahead_ms or Guitar/send1/gain_db."
}

func (c ctlCommand) Run() error {
	request := control.Request{Words: c.Words}
	request.Dir, _ = os.Getwd() // Without it, paths start from the engine's folder.
	if len(c.Words) == 1 {
		words, err := session.Words(c.Words[0])
		if err != nil {
			return err
		}
		request.Words = words
	}
	client, err := control.Dial(c.Socket)
	if errors.Is(err, control.ErrGone) {
		return fmt.Errorf("%w: start one with \"tutti\" or \"tutti engine\"", err)
	} else if err != nil {
		return err
	}
	defer func() { _ = client.Close() }()
	stop := showLoading(c.Socket)
	result, err := client.Do(request)
	stop()
	if err != nil || result == nil {
		return err
	}
	return printJSON(result)
}
