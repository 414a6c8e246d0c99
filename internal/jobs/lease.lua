-- Moves jobs between due and leased. A job is in at most one worker's hands.
-- KEYS     the due set, the leased set, the state hash, the offered set
-- ARGV     an operation, the time, the end of a new lease (both in ms), then:
--   claim  ticket, most jobs, most leases  returns the jobs leased under the ticket
--   start  ticket, job                     returns the attempt, or 0 for a stale or repeated message
--   extend ticket, job                     returns 1, or 0 when the lease was lost
--   finish ticket, job, outcome, next run  returns 1, or 0 when the lease was lost
-- The state hash has, for a job, its ticket ('t ', ending in ! once started), its
-- attempts ('n '), and 'a ' when it came due again while it ran.
local due, leased, state, offered = KEYS[1], KEYS[2], KEYS[3], KEYS[4]
local operation, now, deadline, ticket = ARGV[1], ARGV[2], ARGV[3], ARGV[4]

local function release(job, next_run)
  if redis.call('HDEL', state, 'a ' .. job) == 1 then
    next_run = now
  end
  -- A job that nobody started keeps its place, and its age.
  next_run = redis.call('ZSCORE', offered, job) or next_run
  redis.call('ZREM', offered, job)
  redis.call('ZREM', leased, job)
  redis.call('HDEL', state, 't ' .. job)
  if next_run ~= '0' then
    redis.call('ZADD', due, 'LT', next_run, job)
  end
end

if operation == 'claim' then
  for _, job in ipairs(redis.call('ZRANGEBYSCORE', leased, '-inf', now, 'LIMIT', 0, ARGV[5])) do
    release(job, now)
  end
  local claimed = {}
  local room = math.min(tonumber(ARGV[5]), tonumber(ARGV[6]) - redis.call('ZCARD', leased))
  if room > 0 then
    for _, job in ipairs(redis.call('ZRANGEBYSCORE', due, '-inf', now, 'LIMIT', 0, room)) do
      local since = redis.call('ZSCORE', due, job)
      redis.call('ZREM', due, job)
      if redis.call('ZSCORE', leased, job) then
        redis.call('HSET', state, 'a ' .. job, 1)
      else
        redis.call('ZADD', leased, deadline, job)
        redis.call('ZADD', offered, since, job)
        redis.call('HSET', state, 't ' .. job, ticket)
        claimed[#claimed + 1] = job
      end
    end
  end
  return claimed
end

local job = ARGV[5]
if redis.call('HGET', state, 't ' .. job) ~= (operation == 'start' and ticket or ticket .. '!') then
  return 0
end
if operation == 'finish' then
  if ARGV[6] == 'done' then
    redis.call('HDEL', state, 'n ' .. job)
  elseif ARGV[6] == 'interrupted' then
    redis.call('HINCRBY', state, 'n ' .. job, -1)
  end
  release(job, ARGV[7])
  return 1
end
-- A full Redis refuses this first write, so a job waits there without using up its attempts.
redis.call('ZADD', leased, deadline, job)
if operation == 'extend' then
  return 1
end
redis.call('ZREM', offered, job)
redis.call('HSET', state, 't ' .. job, ticket .. '!')
return redis.call('HINCRBY', state, 'n ' .. job, 1)
