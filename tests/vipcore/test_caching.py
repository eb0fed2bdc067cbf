from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from vipcore.caching import cached_property


def test_two_instances_compute_at_the_same_time():
    both_inside = Barrier(2, timeout=10)

    class Slow:
        @cached_property
        def value(self):
            return both_inside.wait()

    instances = [Slow(), Slow()]
    with ThreadPoolExecutor(2) as pool:
        values = list(pool.map(lambda instance: instance.value, instances))
    assert sorted(values) == [0, 1]
    assert [instance.value for instance in instances] == values
