#!lua
-- Applies a list of writes to one shard if every guard holds.
-- Returns the shard's count of commits, then the fields whose guard failed. In place of the count it
-- returns -1 if the shard has gone back in time, and -2 if it is not the caller's to write to.
-- The shebang makes a full Redis refuse the whole script, instead of its first write.
--
-- KEYS[1] is the shard's recovery table. ARGV[3] is the highest count that the caller has seen, and
-- ARGV[4] its token if it is repairing the store.
-- ARGV[1] and [2] are MessagePack arrays, which cost Redis less than as many arguments. The first has
-- (key index, field, expected) for each guard; the second (argument count, command, key index,
-- arguments...) for each write. The command ZADDX is a ZADD to a set that exists already.
-- A guard holds if the field starts with the expected bytes, or is absent and none are expected.

local call, keys = redis.call, KEYS
local marks = call('HMGET', keys[1], 'commits', 'repairer')
local commits = tonumber(marks[1]) or 0
if (marks[2] or '') ~= ARGV[4] then return {-2} end
if commits < tonumber(ARGV[3]) then return {-1} end

local guards, failed = cmsgpack.unpack(ARGV[1]), {commits}
for at = 1, #guards, 3 do
  local field, expected = guards[at + 1], guards[at + 2]
  local found = call('HGET', keys[guards[at]], field)
  local holds
  if expected == '' then
    holds = not found
  else
    holds = found and string.sub(found, 1, #expected) == expected
  end
  if not holds then failed[#failed + 1] = field end
end
if #failed > 1 then return failed end

local writes = cmsgpack.unpack(ARGV[2])
local at, count = 1, #writes
while at <= count do
  local last = at + 2 + writes[at]
  local command, key = writes[at + 1], keys[writes[at + 2]]
  if command == 'ZADDX' then command = call('EXISTS', key) == 1 and 'ZADD' end
  if command then call(command, key, unpack(writes, at + 3, last)) end
  at = last + 1
end
return {call('HINCRBY', keys[1], 'commits', 1)}
