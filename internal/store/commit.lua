-- Applies a transaction's writes if everything that it read is unchanged.
-- KEYS[1]  the backup hash; preserve.lua is run ahead of this
-- ARGV     the number of guards; four values a guard (kind, key, field, value);
--          then each write, as its length followed by its words
-- Returns  1 when written, 0 when a guard failed and nothing was written
local width = 32 -- of a tally, which is a JSON array. cjson would write it with only 14 digits.
local layout = '[' .. string.rep('%.0f,', width - 1) .. '%.0f]'

local function counters(text)
  return cjson.decode(text or '[' .. string.rep('0,', width - 1) .. '0]')
end

local function holds(kind, key, field, value)
  if kind == 'value' then
    return (redis.call('GET', key) or '') == value
  elseif kind == 'field' then
    return (redis.call('HGET', key, field) or '') == value
  elseif kind == 'exists' then
    return tostring(redis.call('EXISTS', key)) == value
  end
  local found, most = counters(redis.call('HGET', key, field)), counters(value)
  for i = 1, width do
    if found[i] > most[i] then
      return false
    end
  end
  return true
end

-- Returns a tally with a change added, or '' if that leaves all zeros.
local function added(key, field, change)
  local sum, more, empty = counters(redis.call('HGET', key, field)), counters(change), true
  for i = 1, width do
    sum[i] = sum[i] + more[i]
    empty = empty and sum[i] == 0
  end
  return empty and '' or string.format(layout, unpack(sum))
end

local function put(key, field, value)
  if value == '' then
    redis.call('HDEL', key, field)
  else
    redis.call('HSET', key, field, value)
  end
end

local at = 2
for _ = 1, tonumber(ARGV[1]) do
  if not holds(ARGV[at], ARGV[at + 1], ARGV[at + 2], ARGV[at + 3]) then
    return 0
  end
  at = at + 4
end

local backing_up = redis.call('EXISTS', KEYS[1]) == 1
while at <= #ARGV do
  local length, command, name = tonumber(ARGV[at]), ARGV[at + 1], ARGV[at + 2]
  if backing_up then
    preserve(name)
    if command == 'ROW' or command == 'ADDROW' or command == 'SWAP' then
      preserve(name .. ':head')
      preserve(name .. ':changed')
    end
  end
  if command == 'ROW' or command == 'ADDROW' then -- ROW table id document, which removes the row if empty; ADDROW table id change
    local id, value = ARGV[at + 3], ARGV[at + 4]
    local revision = redis.call('HINCRBY', name .. ':head', 'revision', 1)
    redis.call('ZADD', name .. ':changed', revision, id)
    put(name, id, command == 'ROW' and value or added(name, id, value))
  elseif command == 'ADD' then -- ADD hash field change
    put(name, ARGV[at + 3], added(name, ARGV[at + 3], ARGV[at + 4]))
  elseif command == 'SWAP' then -- SWAP table staged
    local revision = redis.call('HINCRBY', name .. ':head', 'revision', 1)
    redis.call('HSET', name .. ':head', 'swapped', revision)
    redis.call('UNLINK', name, name .. ':changed')
    redis.call('RENAME', ARGV[at + 3], name)
    redis.call('PERSIST', name)
  else
    redis.call(unpack(ARGV, at + 1, at + length))
  end
  at = at + length + 1
end
return 1
