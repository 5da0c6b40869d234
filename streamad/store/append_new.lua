#!lua
-- Appends to each string KEYS[n] the lines of ARGV[n] that it lacks. A line feed precedes each line.

for at, key in ipairs(KEYS) do
  local stored, new = (redis.call('GET', key) or '') .. '\n', {}
  for line in string.gmatch(ARGV[at], '\n[^\n]+') do
    if not string.find(stored, line .. '\n', 1, true) then new[#new + 1] = line end
  end
  if #new > 0 then redis.call('APPEND', key, table.concat(new)) end
end
