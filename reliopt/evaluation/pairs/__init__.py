"""Every pair's chance to be connected, from one sweep that has no terminals. docs/explanation/evaluation.md has the
method.

A state of that sweep says only which nodes of the frontier form *groups*. Take a pair s, t, where s comes first. When t
arrives, s is in one of the state's groups, or its group has closed. What came before says how likely each group is to
hold s. What comes after says how likely that group is to meet t, and is the same for all s. In the order of work:

- `folding` takes the trees off the network, and `paths` walks along them;
- `route` runs the sweep, and `groups` notes where each group goes from level to level;
- `meetings` goes backwards, and finds the chance that two groups meet;
- `columns` goes forwards, and finds the group of each earlier end;
- `core` repeats that with ever more states, and `analysis` puts the trees and the core together again.

The passes are linear, so running each the other way gives all gradients.
"""
