"""What the cores and the boards cost: cells, cycles and top clock."""
