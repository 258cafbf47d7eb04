"""In how many batches a greedy choice buys. More give a better design, and each takes new gradients."""

from ...runtime.clock import Clock

_LEAST_BATCHES, _USUAL_BATCHES, _MOST_BATCHES = 6, 16, 41  # the first appraisal counts as one
_SPARE_SECONDS, _SPARE_SHARE = 1.5, 0.05  # for more than the usual batches: at most, and of the time limit
_HURRY_SECONDS, _HURRY_SHARE = 2.0, 0.1  # if the usual batches would take longer, their gradients are rough
_MOST_SHARE = 0.6  # of the time that was left; if even then they would take longer, there are fewer


class Pace:
    def __init__(self, clock: Clock, sweep_work: float) -> None:
        self._clock, self._start, self._last = clock, clock.work, clock.work
        self._done, self.each = 0, float("inf")
        self.batches_left = _USUAL_BATCHES
        self.is_hurried = _LEAST_BATCHES * sweep_work > clock.share(_HURRY_SECONDS, _HURRY_SHARE)

    def count_batch(self) -> None:
        now, limit = self._clock.work, self._clock.horizon
        taken, latest = now - self._start, max(now - self._last, 1e-9)
        each, self.each = min(latest, self.each), latest  # one slow batch may have listed cuts anew, say
        self._done, self._last = self._done + 1, now
        spare = (min(_SPARE_SECONDS, _SPARE_SHARE * limit) - taken) / each
        left = min(max(spare, _USUAL_BATCHES - self._done), _MOST_BATCHES - self._done)
        if self.is_hurried:
            affordable = (_MOST_SHARE * (limit - self._start) - taken) / each
            left = min(left, max(affordable, _LEAST_BATCHES - self._done))
        self.is_hurried |= taken + left * each > min(_HURRY_SECONDS, _HURRY_SHARE * limit)
        self.batches_left = int(left)
