"""What operators use: the store check, repairs, metrics and logs."""
