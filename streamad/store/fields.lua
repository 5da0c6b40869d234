#!lua flags=no-writes
-- Reads field ARGV[i] of hash KEYS[i], for every i: far cheaper than as many pipelined commands.

local call, values = redis.call, {}
for i, key in ipairs(KEYS) do values[i] = call('HGET', key, ARGV[i]) end
return values
