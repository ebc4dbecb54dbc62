"""What the hand does on a map: each tool answers the pointer and paints its own marks."""
