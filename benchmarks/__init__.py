"""Speed, memory and load, measured as ratios within one run. docs/performance.md has the results."""
