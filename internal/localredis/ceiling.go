//go:build unix

package localredis

import (
	"cmp"
	"context"
	"os"
	"strconv"
	"strings"

	"github.com/redis/go-redis/v9"
)

// containerLimits are where Linux tells a container's memory, under cgroups of version 2 and 1.
var containerLimits = []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}

// someMemory is assumed of a machine that does not tell its own.
const someMemory = 4 << 30

// setCeiling gives a Redis that has loaded its data a maxmemory, and returns it. Without a wish it is half of the
// machine's memory, which leaves the rest to Avails and to the copy that Redis makes when it rewrites its log.
func setCeiling(socket string, wish int64) (ceiling int64, err error) {
	ctx, client := context.Background(), redis.NewClient(&redis.Options{Network: "unix", Addr: socket})
	defer client.Close()
	info, err := client.InfoMap(ctx, "memory").Result()
	if err != nil {
		return 0, err
	}
	machine := cmp.Or(number(info["Memory"]["total_system_memory"]), someMemory)
	for _, path := range containerLimits {
		text, _ := os.ReadFile(path)
		machine = min(machine, cmp.Or(number(string(text)), machine))
	}
	// A store that is already larger is left an eighth to spare: enough to decide and to cancel, and too little to grow.
	used := number(info["Memory"]["used_memory"])
	ceiling = max(cmp.Or(wish, machine/2), used+used/8)
	return ceiling, client.ConfigSet(ctx, "maxmemory", strconv.FormatInt(ceiling, 10)).Err()
}

// number returns 0 for what is not one.
func number(text string) int64 {
	n, _ := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	return n
}
