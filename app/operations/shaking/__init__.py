"""The chance of shaking, at a place and as a map."""
