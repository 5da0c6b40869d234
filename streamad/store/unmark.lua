#!lua
-- Removes blocks from the sorted set KEYS[2]. One that has changed meanwhile is put there instead.
-- KEYS[1] is the shard's table of blocks. ARGV has a focus name and its version for each block.

for at = 1, #ARGV, 2 do
  local header = redis.call('HGET', KEYS[1], ARGV[at]) or ''
  if string.sub(header, 1, #ARGV[at + 1]) == ARGV[at + 1] then
    redis.call('ZREM', KEYS[2], ARGV[at])
  else
    redis.call('ZADD', KEYS[2], 'NX', 1, ARGV[at])
  end
end
