package wire

// Feature names an addition to version 1 of the protocol. The host lists those that it has
// in its welcome, and the node its own in its description. Only what both have named is used.
type Feature string

// FeatureSysEx carries system exclusive messages, for a type that asks for them.
const FeatureSysEx Feature = "sysex"

// Features returns all that this build has.
func Features() []Feature { return []Feature{FeatureSysEx} }
