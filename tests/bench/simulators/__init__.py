"""Benchmarks of the simulators that drive the bus."""
