#!lua flags=no-writes
-- Reads blocks of one shard, each only as far as it differs from the version that the caller has.
--
-- KEYS: the blocks table, then each block's hash (of entries or of summaries) and its log.
-- ARGV: the most fields to read of a whole hash; which item of a step in the log lists the fields
-- that changed in such a hash; then each block's focus name and known version ('' for none).
-- Returns for each block: its header; 'delta', 'whole' or 'large'; and a list with each field's name
-- and value, which is nil if it has gone. A large hash's fields are left out.

local call, most, item = redis.call, tonumber(ARGV[1]), tonumber(ARGV[2])

local function changed_since(key, log, known, version)
  local changed, reached = {}, known
  for _, commit in ipairs(call('ZRANGE', log, '(' .. known, '+inf', 'BYSCORE')) do
    local step = cmsgpack.unpack(commit)
    if step[1] ~= reached then return nil end
    reached = step[2]
    for _, field in ipairs(step[item]) do changed[field] = true end
  end
  if reached ~= version then return nil end
  local fields = {}
  for field in pairs(changed) do
    local n = #fields
    fields[n + 1], fields[n + 2] = field, call('HGET', key, field)
  end
  return fields
end

local reply = {}
for i = 2, #KEYS, 2 do
  local header = call('HGET', KEYS[1], ARGV[i + 1]) or ''
  local known, version = ARGV[i + 2], string.sub(header, 1, 16)
  local kind = 'delta'
  local fields = known ~= '' and changed_since(KEYS[i], KEYS[i + 1], known, version)
  if not fields and call('HLEN', KEYS[i]) > most then
    kind, fields = 'large', {}
  elseif not fields then
    kind, fields = 'whole', call('HGETALL', KEYS[i])
  end
  local n = #reply
  reply[n + 1], reply[n + 2], reply[n + 3] = header, kind, fields
end
return reply
