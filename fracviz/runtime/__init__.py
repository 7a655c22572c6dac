"""What every layer needs to run: progress, threads, compilation and caches."""
