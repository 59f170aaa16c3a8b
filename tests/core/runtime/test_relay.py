"""Tasks that hand on to each other give the same, in the same order, however many run at once."""

import threading

import pytest

from sdh_plugin.core.geo import geometry
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.runtime.relay import Relay

PATIENCE = 30  # seconds; only a fault waits so long


def relay_of(task, feedback):
    return Relay(task, 1, [feedback.part(n / 3, (n + 1) / 3, f"{n}: ") for n in range(3)])


def doubling(number, baton, hand_on, feedback):
    hand_on(2 * baton)
    hand_on(0)
    feedback.warn(f"got {baton}")
    return baton


@pytest.mark.parametrize("at_once", [0, 1, 2, 3])
def test_only_the_first_baton_counts_and_all_is_said_in_order(at_once):
    feedback = Feedback()
    relay = relay_of(doubling, feedback)
    assert list(relay.side_by_side(at_once, lambda: None) if at_once else relay.in_turn()) == [1, 2, 4]
    assert feedback.warnings == ["0: got 1", "1: got 2", "2: got 4"]


def test_tasks_run_together_and_their_progress_adds_up():
    seen = threading.Event()

    def task(number, baton, hand_on, feedback):
        hand_on(baton)
        feedback.progress(0.5)
        return seen.wait(PATIENCE)

    def listen(kind, value):
        if value == pytest.approx(0.5):
            seen.set()

    assert list(relay_of(task, Feedback(listen)).side_by_side(3, seen.set)) == [True] * 3


def test_a_failure_comes_in_its_turn_and_leaves_no_task_waiting():
    def task(number, baton, hand_on, feedback):
        if number == 1:
            raise ValueError("the second")
        return doubling(number, baton, hand_on, feedback)

    before = threading.active_count()
    results = relay_of(task, Feedback()).side_by_side(3, lambda: None)
    assert next(results) == 1
    with pytest.raises(ValueError, match="the second"):
        next(results)
    assert threading.active_count() == before


def test_closing_stops_the_tasks_that_are_left():
    stopped = threading.Event()
    ended = []

    def task(number, baton, hand_on, feedback):
        hand_on(baton)
        ended.append(number == 0 or stopped.wait(PATIENCE))

    results = relay_of(task, Feedback()).side_by_side(3, stopped.set)
    next(results)
    results.close()
    assert ended == [True] * 3


def test_a_task_in_a_thread_names_places_in_the_maps_own_units():
    def task(number, baton, hand_on, feedback):
        hand_on(baton)
        return geometry.place([304.8, 609.6])

    with geometry.places_scaled(0.3048, 0.3048):
        assert list(relay_of(task, Feedback()).side_by_side(3, lambda: None)) == ["(1000.0, 2000.0)"] * 3
