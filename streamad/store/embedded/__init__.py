"""The embedded store: a local Valkey server that runs while some process uses it."""
