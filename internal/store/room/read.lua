-- Reads how full Redis is and what one caller keeps there, and forgets what has expired.
-- KEYS     the caller's tally: the second at which some bytes expire, or 0 for never → how many
-- ARGV     the time, in seconds
-- Returns  the caller's bytes, the bytes in use and maxmemory; the last two are 0 where INFO does not tell
local own, tally = 0, redis.call('HGETALL', KEYS[1])
for i = 1, #tally, 2 do
  if tally[i] ~= '0' and tonumber(tally[i]) <= tonumber(ARGV[1]) then
    redis.call('HDEL', KEYS[1], tally[i])
  else
    own = own + tonumber(tally[i + 1])
  end
end

local info = redis.pcall('INFO', 'memory')
local function figure(name)
  return type(info) == 'string' and tonumber(string.match(info, '\n' .. name .. ':(%d+)') or '0') or 0
end
return { math.max(own, 0), figure('used_memory') - figure('mem_not_counted_for_evict'), figure('maxmemory') }
