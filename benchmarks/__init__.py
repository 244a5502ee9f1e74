"""Speed, shown as ratios against peers within one run. Start it with `make bench`."""
