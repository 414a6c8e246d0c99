-- Reads what changed in a table since a revision, in one consistent step.
-- KEYS     the store's meta hash, the table, its head, its changed set
-- ARGV     the revision that the reader has, or -1 to read the head alone
-- Returns  the store's id, the table's revision, the revision of its last swap,
--          then an id and a document ('' when removed) for each changed row
local head = redis.call('HMGET', KEYS[3], 'revision', 'swapped')
local reply = { redis.call('HGET', KEYS[1], 'id') or '', head[1] or '0', head[2] or '0' }
if tonumber(ARGV[1]) >= tonumber(reply[3]) then
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', KEYS[4], '(' .. ARGV[1], '+inf')) do
    reply[#reply + 1] = id
    reply[#reply + 1] = redis.call('HGET', KEYS[2], id) or ''
  end
end
return reply
