#!lua
-- Updates the sample, a sorted set of the records of lowest rank.
--
-- KEYS: the sample, and the hash that counts changes.
-- ARGV: the sample's size; the number of changes; then each record's rank and member ('' to remove).
local call = redis.call
for at = 3, #ARGV, 2 do
  call('ZREMRANGEBYSCORE', KEYS[1], ARGV[at], ARGV[at])
  if ARGV[at + 1] ~= '' then call('ZADD', KEYS[1], ARGV[at], ARGV[at + 1]) end
end
call('ZREMRANGEBYRANK', KEYS[1], ARGV[1], -1)
call('HINCRBY', KEYS[2], 'changes', ARGV[2])
