"""Taking messages that already wait, without a turn of the executor for each."""

from typing import Any


def take_waiting(subscription: Any) -> Any:
    """The oldest message in the subscription's queue, or None."""
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    return None if taken is None else taken[0]
