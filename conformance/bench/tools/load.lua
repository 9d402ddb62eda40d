-- For wrk: posts the lines of a file in turn, and prints the figures as JSON.
local requests, sent, threads = {}, 0, {}
unjudged = 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  for body in io.lines(args[1]) do
    table.insert(requests, wrk.format("POST", nil, { ["Content-Type"] = "application/json" }, body))
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

-- A request that is shed or fails is answered quickly, and must not count as work done.
function response(status, headers, body)
  if not (body:find('"allowed":true', 1, true) or body:find('"code":403', 1, true)) then
    unjudged = unjudged + 1
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do
    failures = failures + thread:get("unjudged")
  end
  print(string.format('{"rate":%f,"medianMs":%f,"p99Ms":%f,"failures":%d}',
    summary.requests / summary.duration * 1e6, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3, failures))
end
