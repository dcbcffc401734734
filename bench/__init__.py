"""Benchmarks: each races haply against a peer or a baseline in one run, and prints a table."""
