import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.seismicity.memo import Memo


def test_threads_share_one_making():
    memo = Memo(2)
    with ThreadPoolExecutor(4) as pool:
        assert (
            len(set(pool.map(lambda _: memo.get("a", lambda: time.sleep(0.01) or object()), range(8)))) == 1
        )


def test_the_least_recently_used_goes_and_a_failure_is_not_kept():
    memo = Memo(2)
    assert [memo.get(key, lambda n=n: n) for n, key in enumerate("abacab")] == [0, 1, 0, 3, 0, 5]
    with pytest.raises(ZeroDivisionError):
        memo.get("d", lambda: 1 / 0)
    assert memo.get("d", lambda: 1) == 1
