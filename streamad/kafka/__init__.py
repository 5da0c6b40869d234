"""Kafka: topics, clients, publishing and reading. Nothing here decides anything about authors."""
