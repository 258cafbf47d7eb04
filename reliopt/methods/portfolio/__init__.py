"""What `auto` does where no specialist applies: two methods and their helpers take turns.

`frontier` is quick on sparse candidates, however poor the links. `cuts` is quick on reliable networks, however many the
candidates. The likelier of the two starts, and most problems end there. If not, the others get a small share of the
time, and a large one while they get somewhere. Where neither method is likely to end soon, the helpers go first.

- `signs` reads off a task which method suits it;
- `players` says of each kind of player when it can play, and when it gets somewhere;
- `helpers` chooses the helpers for a task;
- `table` deals out the turns, and `run` puts it all together.
"""
