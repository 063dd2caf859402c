package wire

// Feature names an addition to version 1 of the protocol. The host lists those that it has
// in its welcome, and the node its own in its description. Only what both have named is used.
type Feature string

// FeatureSysEx carries system exclusive messages, for a type that asks for them.
const FeatureSysEx Feature = "sysex"

// FeaturePlugin carries what only a plugin can do: presets and states while it plays, its own
// texts for values, files, and parameters that change.
const FeaturePlugin Feature = "plugin"

// Features returns all that this build has.
func Features() []Feature { return []Feature{FeaturePlugin, FeatureSysEx} }
