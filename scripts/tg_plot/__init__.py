"""The parts of tg-plot, whose command line is in plot.py."""
