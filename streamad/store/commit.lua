#!lua
-- Applies a list of writes to one shard if every guard holds. Returns the fields whose guard failed.
-- The shebang makes a full Redis refuse the whole script, instead of its first write.
--
-- ARGV: two MessagePack arrays, which cost Redis less than as many arguments. The first has
-- (key index, field, expected) for each guard; the second (argument count, command, key index,
-- arguments...) for each write.
-- A guard holds if the field starts with the expected bytes, or is absent and none are expected.

local call, keys = redis.call, KEYS
local guards, failed = cmsgpack.unpack(ARGV[1]), {}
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
if #failed > 0 then return failed end

local writes = cmsgpack.unpack(ARGV[2])
local at, count = 1, #writes
while at <= count do
  local last = at + 2 + writes[at]
  call(writes[at + 1], keys[writes[at + 2]], unpack(writes, at + 3, last))
  at = last + 1
end
return failed
