"""The room of `fracviz serve --classroom`, in which a presenter collects votes and attempts."""
