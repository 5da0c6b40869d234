#!lua flags=no-writes
-- Reads blocks of one shard, each only as far as it differs from the version that the caller has.
--
-- KEYS: the blocks table, then each block's entries and log.
-- ARGV: the most entries to read of a whole block; then each block's focus name and known version
-- ('' for none).
-- Returns for each block: its header; 'delta', 'whole' or 'large'; and a list with each entry's
-- record id and value. A large block's entries are left out.

local call, most = redis.call, tonumber(ARGV[1])

local function changed_since(key, log, known, version)
  local records, reached = {}, known
  for _, commit in ipairs(call('ZRANGE', log, '(' .. known, '+inf', 'BYSCORE')) do
    local step = cmsgpack.unpack(commit)
    if step[1] ~= reached then return nil end
    reached = step[2]
    for _, record in ipairs(step[3]) do records[record] = true end
  end
  if reached ~= version then return nil end
  local entries = {}
  for record in pairs(records) do
    local n = #entries
    entries[n + 1], entries[n + 2] = record, call('HGET', key, record)
  end
  return entries
end

local reply = {}
for i = 2, #ARGV, 2 do
  local header = call('HGET', KEYS[1], ARGV[i]) or ''
  local known, version = ARGV[i + 1], string.sub(header, 1, 16)
  local kind = 'delta'
  local entries = known ~= '' and changed_since(KEYS[i], KEYS[i + 1], known, version)
  if not entries and call('HLEN', KEYS[i]) > most then
    kind, entries = 'large', {}
  elseif not entries then
    kind, entries = 'whole', call('HGETALL', KEYS[i])
  end
  local n = #reply
  reply[n + 1], reply[n + 2], reply[n + 3] = header, kind, entries
end
return reply
