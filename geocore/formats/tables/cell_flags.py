"""The flags that the scanner gives each cell of a table."""

# How a cell is written. A PADDED integer has leading zeros.
BLANK, OTHER, INTEGER, PADDED, POINT, COMMA = 0, 1, 2, 4, 8, 16
# Added to those: its mark could also part thousands; it has more digits than a float holds.
GROUPED, LONG = 32, 64
