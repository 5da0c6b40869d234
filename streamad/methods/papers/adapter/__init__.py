"""What the papers' methods share, and the adapter that runs them in a stream."""
