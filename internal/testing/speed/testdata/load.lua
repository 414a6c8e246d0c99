-- wrk -s load.lua URL -- BODIES RUN [NEEDLE]
-- Posts each line of the file BODIES in turn. In a line, ############ becomes a
-- number that no other request has, given a four-digit RUN that no other run has.
-- With NEEDLE it also counts the replies that lack that text, which is slow.
local requests, sent, run = {}, 0, ''
wrong = 0

function init(args)
  run = args[2]
  for body in io.lines(args[1]) do
    local text = wrk.format('POST', nil, nil, body)
    local from, to = text:find('############', 1, true)
    requests[#requests + 1] = from and { text:sub(1, from - 1) .. run, text:sub(to + 1) } or { text }
  end
  if args[3] then
    response = function(_, _, body)
      if not body:find(args[3], 1, true) then wrong = wrong + 1 end
    end
  end
end

function request()
  sent = sent + 1
  local parts = requests[sent % #requests + 1]
  return parts[2] and parts[1] .. string.format('%08d', sent) .. parts[2] or parts[1]
end

local threads = {}
function setup(thread) threads[#threads + 1] = thread end

function done(summary, latency)
  local e = summary.errors
  local failed = e.connect + e.read + e.write + e.status + e.timeout
  for _, thread in ipairs(threads) do failed = failed + thread:get('wrong') end
  io.write(string.format('\nresult %d %d %d %d %d\n', summary.requests, summary.bytes, summary.duration, latency:percentile(99), failed))
end
