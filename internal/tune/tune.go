package tune

import "sync"

var (
	Mu     sync.Mutex
	Values = map[string]*float32{}
)

func F(name string, v float32) *float32 {
	Mu.Lock()
	defer Mu.Unlock()
	if Values[name] == nil {
		Values[name] = &v
	}
	return Values[name]
}
