"""Reclustering: rebuilding a block, or placing its parked mentions."""
