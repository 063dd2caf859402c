package session

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"tutti/internal/platform/suggest"
)

// The standard decoder ignores case, takes the last of two equal keys and
// cannot say which channel it was in, so a session is read one level at a time.

// jsonKind is what a key's value must be, in the words of an error message.
type jsonKind string

const (
	jsonNumber jsonKind = "a number"
	jsonSwitch jsonKind = "true or false"
	jsonText   jsonKind = "a text in quotes"
	jsonPorts  jsonKind = "a text or a number"
	jsonNames  jsonKind = "a name in quotes, or a list of them"
	jsonValue  jsonKind = "a number, a text, true or false"
	jsonList   jsonKind = "a list in [ ]"
	jsonObject jsonKind = "an object in { }"
)

// longestNames is the most bytes in a list of names: enough to name every channel.
const longestNames = 2 * mostChannels * longestName

// jsonKindOf tells a valid value's kind from its first character.
func jsonKindOf(raw json.RawMessage) jsonKind {
	switch raw[0] {
	case '"':
		return jsonText
	case 't', 'f':
		return jsonSwitch
	case '[':
		return jsonList
	case '{':
		return jsonObject
	case 'n':
		return "null"
	}
	return jsonNumber
}

// check refuses a value that is not of this kind.
func (k jsonKind) check(raw json.RawMessage) error {
	is := jsonKindOf(raw)
	if k == jsonNames && len(raw) > longestNames {
		return fmt.Errorf("more than the limit of %d KB of names", longestNames>>10)
	}
	either := map[jsonKind][]jsonKind{jsonPorts: {jsonText, jsonNumber}, jsonNames: {jsonText}, jsonValue: {jsonText, jsonNumber, jsonSwitch}}
	if is == k || slices.Contains(either[k], is) || k == jsonNames && is == jsonList && json.Unmarshal(raw, new([]string)) == nil {
		return nil
	}
	if is != jsonList && is != jsonObject {
		is = jsonKind(suggest.Clip(string(raw[:min(len(raw), 400)])))
	}
	return fmt.Errorf("expected %s, not %s", k, is)
}

// text returns a value as a command would give it.
func (k jsonKind) text(raw json.RawMessage) (text string, err error) {
	if err := k.check(raw); err != nil || raw[0] != '"' {
		return string(raw), err
	}
	err = json.Unmarshal(raw, &text)
	return text, err
}

func jsonOf[T string | []string](text T) json.RawMessage {
	data, _ := marshal(text, "") // Text always encodes.
	return bytes.TrimSpace(data)
}

func marshal[T any](v T, indent string) ([]byte, error) {
	var out bytes.Buffer
	e := json.NewEncoder(&out)
	e.SetEscapeHTML(false)
	e.SetIndent("", indent)
	err := e.Encode(v)
	return out.Bytes(), err
}

// checkSyntax names the line and column at which data stops being JSON.
func checkSyntax(data []byte) error {
	if len(bytes.TrimSpace(data)) == 0 {
		return errors.New("the file is empty")
	}
	bad, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, &struct{}{}))
	if !ok {
		return nil
	}
	before := data[:max(0, bad.Offset-1)]
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Errorf("line %d, column %d: not valid JSON: %w", bytes.Count(before, []byte("\n"))+1, column, bad)
}

type object map[string]json.RawMessage

const mostKeys = 65536

// readObject splits an object. A key whose value is null counts as absent,
// unless the object is to be kept as it is.
func readObject(raw json.RawMessage, keepNull bool) (object, error) {
	if err := jsonObject.check(raw); err != nil {
		return nil, err
	}
	o := object{}
	d := json.NewDecoder(bytes.NewReader(raw))
	_, _ = d.Token() // The syntax has been checked.
	for count := 0; d.More(); count++ {
		token, _ := d.Token()
		key, _ := token.(string)
		var value json.RawMessage
		switch err := d.Decode(&value); {
		case err != nil:
			return nil, err
		case o[key] != nil:
			return nil, fmt.Errorf("the key %s appears twice", quote(key))
		case count == mostKeys:
			return nil, fmt.Errorf("more than the limit of %d keys", mostKeys)
		case keepNull || value[0] != 'n':
			o[key] = value
		}
	}
	return o, nil
}

// list splits the list under a key, and stops at the first item too many.
func (o object) list(key string, most int) (items []json.RawMessage, err error) {
	if o[key] == nil {
		return nil, nil
	}
	if err := jsonList.check(o[key]); err != nil {
		return nil, within(key, err)
	}
	d := json.NewDecoder(bytes.NewReader(o[key]))
	_, _ = d.Token()
	for d.More() && err == nil {
		if len(items) > most {
			break
		}
		items = append(items, nil)
		err = d.Decode(&items[len(items)-1])
	}
	return items, err
}

// required returns the text under a key that must be there.
func (o object) required(key string) (string, error) {
	if o[key] == nil {
		return "", fmt.Errorf("%q is missing", key)
	}
	text, err := jsonText.text(o[key])
	return text, within(key, err)
}
