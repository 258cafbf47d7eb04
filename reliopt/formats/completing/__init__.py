"""From a draft to a problem: its values in our units, and what the flags add. `interpret` has the steps in order."""
