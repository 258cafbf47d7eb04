"""One module for each format. `parse` gives a draft, and `render`, where there is one, gives the bytes to write."""
