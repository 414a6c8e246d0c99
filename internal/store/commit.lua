-- Applies a transaction's writes if everything that it read is unchanged.
-- KEYS[1]  the backup hash; preserve.lua is run ahead of this
-- ARGV     the number of guards; four values a guard (kind, key, field, value);
--          then each write, as its length followed by its words
-- Returns  1 when written, 0 when a guard failed and nothing was written
local at = 2
for _ = 1, tonumber(ARGV[1]) do
  local kind, key, found = ARGV[at], ARGV[at + 1], nil
  if kind == 'value' then
    found = redis.call('GET', key)
  elseif kind == 'field' then
    found = redis.call('HGET', key, ARGV[at + 2])
  else
    found = tostring(redis.call('EXISTS', key))
  end
  if (found or '') ~= ARGV[at + 3] then
    return 0
  end
  at = at + 4
end

local backing_up = redis.call('EXISTS', KEYS[1]) == 1
while at <= #ARGV do
  local length = tonumber(ARGV[at])
  if backing_up then
    preserve(ARGV[at + 2])
    if ARGV[at + 1] == 'ROW' or ARGV[at + 1] == 'SWAP' then
      preserve(ARGV[at + 2] .. ':head')
      preserve(ARGV[at + 2] .. ':changed')
    end
  end
  if ARGV[at + 1] == 'ROW' then -- ROW table id document; an empty document removes the row
    local name, id, document = ARGV[at + 2], ARGV[at + 3], ARGV[at + 4]
    local revision = redis.call('HINCRBY', name .. ':head', 'revision', 1)
    redis.call('ZADD', name .. ':changed', revision, id)
    if document == '' then
      redis.call('HDEL', name, id)
    else
      redis.call('HSET', name, id, document)
    end
  elseif ARGV[at + 1] == 'SWAP' then -- SWAP table staged
    local name = ARGV[at + 2]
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
