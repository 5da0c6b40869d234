#!lua flags=allow-oom
-- Sets field ARGV[1] of the hash KEYS[1] to ARGV[2], even in a full Redis: a worker that waits for
-- memory must not look dead.

return redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
