#!lua
-- Adds holders to identifiers in the hash KEYS[1]. A value is distinct holders in order, end to end.
--
-- ARGV: the most holders to keep; then each identifier and a holder. Holders are of one length.
local call, most = redis.call, tonumber(ARGV[1])

-- Lua's own comparison follows the server's locale.
local function sorts_before(a, b)
  for at = 1, #a do
    if a:byte(at) ~= b:byte(at) then return a:byte(at) < b:byte(at) end
  end
  return false
end

for i = 2, #ARGV, 2 do
  local holder, packed = ARGV[i + 1], call('HGET', KEYS[1], ARGV[i]) or ''
  local size, at = #holder, 1
  while at <= #packed and sorts_before(packed:sub(at, at + size - 1), holder) do at = at + size end
  if at <= most * size and packed:sub(at, at + size - 1) ~= holder then
    local merged = packed:sub(1, at - 1) .. holder .. packed:sub(at)
    call('HSET', KEYS[1], ARGV[i], merged:sub(1, most * size))
  end
end
