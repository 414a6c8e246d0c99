-- Copies a key before its first change since a backup began, so that the backup
-- sees one moment while writes go on. KEYS[1] is the backup hash.
local function preserve(key)
  if redis.call('HEXISTS', KEYS[1], key) == 0 then
    local copy = KEYS[1] .. ':' .. key
    redis.call('UNLINK', copy)
    redis.call('HSET', KEYS[1], key, redis.call('PEXPIRETIME', key))
    redis.call('COPY', key, copy)
    -- Longer than a backup may take. It matters only if the backup dies.
    redis.call('EXPIRE', copy, 3600)
  end
end

