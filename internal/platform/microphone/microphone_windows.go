package microphone

import "golang.org/x/sys/windows/registry"

const consent = `Software\Microsoft\Windows\CurrentVersion\CapabilityAccessManager\ConsentStore\microphone`

// remedy reads the three switches: for the machine, for the user's apps, and for desktop programs.
func remedy() string {
	if denies(registry.LOCAL_MACHINE, consent) || denies(registry.CURRENT_USER, consent) || denies(registry.CURRENT_USER, consent+`\NonPackaged`) {
		return "In Settings, under Privacy, Microphone, let desktop apps use the microphone."
	}
	return ""
}

func denies(root registry.Key, path string) bool {
	key, err := registry.OpenKey(root, path, registry.QUERY_VALUE)
	if err != nil {
		return false
	}
	defer func() { _ = key.Close() }()
	value, _, _ := key.GetStringValue("Value")
	return value == "Deny"
}
