"""Making the questions for curators. That is done when they are asked for, not in the stream."""
