"""What headings and cells say. Links, nodes and risks of every format go through `roles` and `numbers`."""
