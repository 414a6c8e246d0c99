-- Reads the store as it was when a backup began. preserve.lua is run ahead of this.
-- KEYS     the backup hash, then the keys that change outside transactions
-- ARGV     an operation, the backup's ticket, its lease in ms, then:
--   begin                returns 1, or 0 while another backup runs
--   read  cursor, key…   returns for each key {type, expiry, next cursor, items}; the cursor is '0' at both ends
--   end                  returns 1
-- All but begin return nil once the lease is lost.
local operation, ticket = ARGV[1], ARGV[2]
local page = 200

if operation == 'begin' then
  if redis.call('EXISTS', KEYS[1]) == 1 then
    return 0
  end
  -- A full Redis lets a script go on writing if it began by deleting.
  redis.call('DEL', KEYS[1])
  redis.call('HSET', KEYS[1], '', ticket)
  redis.call('PEXPIRE', KEYS[1], ARGV[3])
  for i = 2, #KEYS do
    preserve(KEYS[i])
  end
  return 1
end

if redis.call('HGET', KEYS[1], '') ~= ticket then
  return false
end
if operation == 'end' then
  for _, key in ipairs(redis.call('HKEYS', KEYS[1])) do
    redis.call('UNLINK', KEYS[1] .. ':' .. key)
  end
  return redis.call('UNLINK', KEYS[1])
end

redis.call('PEXPIRE', KEYS[1], ARGV[3])
local cursor, reply = ARGV[4], {}
for i = 5, #ARGV do
  local key, expiry = ARGV[i], redis.call('HGET', KEYS[1], ARGV[i])
  if expiry then
    key = KEYS[1] .. ':' .. key
  else
    expiry = redis.call('PEXPIRETIME', key)
  end
  local kind, further, items = redis.call('TYPE', key).ok, '0', {}
  if kind == 'string' then
    items = { redis.call('GET', key) }
  elseif kind == 'stream' then
    local entries = redis.call('XRANGE', key, cursor == '0' and '-' or '(' .. cursor, '+', 'COUNT', page)
    for _, entry in ipairs(entries) do
      items[#items + 1] = entry[1]
      items[#items + 1] = entry[2][2]
    end
    if #entries == page then
      further = entries[page][1]
    end
  elseif kind ~= 'none' then
    -- A scan's cursor follows the members' hashes, so it holds when the key gives way to its copy.
    local scan = redis.call(({ hash = 'HSCAN', set = 'SSCAN', zset = 'ZSCAN' })[kind], key, cursor, 'COUNT', page)
    further, items = scan[1], scan[2]
  end
  reply[#reply + 1] = { kind, tonumber(expiry), further, items }
end
return reply
