"""What all tables share, whatever file they came from: finding them, their headings and their cells."""
