"""Maps. Each format gives `features`; `network` joins their lines into links, which `ground` measures."""
