"""What the three workers share: the process, the consumer and the outbox relay."""
