package cli

type windowCommand struct{}

func (windowCommand) Run() error { return nil }
