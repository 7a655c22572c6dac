"""Servers, browsers and websocket clients, for the tests and the benchmarks."""
