-- Asks the server that has the store how it is.
-- KEYS     the meta hash
-- Returns  the ticket of an unfinished restore or '', and the id of this run of
--          Redis, which is '' where INFO is not allowed
local info = redis.pcall('INFO', 'server')
return { redis.call('HGET', KEYS[1], 'restoring') or '', type(info) == 'string' and string.match(info, 'run_id:(%x+)') or '' }
