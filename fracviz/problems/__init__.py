"""The data of each problem, and the exact solutions where they are known."""
