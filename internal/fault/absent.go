package fault

import "reflect"

// Absent reports that no method of an interface can be called on v: because v is nil, or because it is a nil
// pointer to a type whose methods take a value. Methods that take a pointer may well allow a nil one.
func Absent[Interface any](v Interface) bool {
	value := reflect.ValueOf(v)
	if !value.IsValid() {
		return true
	}
	isNilPointer := value.Kind() == reflect.Pointer && value.IsNil()
	return isNilPointer && value.Type().Elem().Implements(reflect.TypeFor[Interface]())
}
