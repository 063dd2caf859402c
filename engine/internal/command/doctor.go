package command

import (
	"tutti/engine/internal/checkup"
	"tutti/engine/internal/driver/asio"
	"tutti/engine/session"
)

// sound is for the control goroutine.
func (e *Engine) sound() checkup.Sound {
	graph, anyLive := e.Mixer.LiveLatency()
	return checkup.Sound{Device: e.Device, Graph: graph, AnyLive: anyLive}
}

func doctor(e *Engine, _ session.Command) (Result, error) {
	var sound checkup.Sound
	err := e.complete(func() error {
		sound = e.sound()
		return nil
	})
	return answer(checkup.Checks(sound, checkup.ThisMachine()), err)
}

func showDriverPanel(*Engine, session.Command) error { return asio.ShowPanel() }
