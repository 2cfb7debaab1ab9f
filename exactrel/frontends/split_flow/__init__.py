"""Split flow: a demand d that may be shared among many paths, within a budget b."""
