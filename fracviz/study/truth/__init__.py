"""The true optimum on the disc and the interval, found with no mesh."""
