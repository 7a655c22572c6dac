"""This package has the parts that only `fracviz serve` needs, such as the login and the extra routes."""
