#!lua flags=no-writes
-- Reads field ARGV[i] of hash KEYS[i], for every i: far cheaper than as many pipelined commands.
-- Returns the MessagePack values end to end, with nil for one that is absent.

local call, values = redis.call, {}
for i, key in ipairs(KEYS) do values[i] = call('HGET', key, ARGV[i]) or '\192' end
return table.concat(values)
