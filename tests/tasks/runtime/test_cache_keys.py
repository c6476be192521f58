from crewplan.settings import Settings
from tasks.runtime import cache_keys
from warehouse.artifacts.codecs import POOL


def pool_id(**changes):
    return cache_keys.recipe(
        POOL, cache_keys.search_inputs(Settings(**{"rules": "cargo", "bases": ["A"], **changes}))
    ).id


def test_a_search_is_keyed_on_what_it_reads():
    assert pool_id(out="elsewhere", warehouse="other.duckdb", search={"threads": 7}) == pool_id()
    changes = {"rules": "gerad", "bases": ["B"], "seed": 1, "time_limit": 9, "search": {"iterations": 3}}
    assert len({pool_id(), *(pool_id(**{name: value}) for name, value in changes.items())}) == 6


def test_an_edited_hook_is_not_served_old_results(tmp_path):
    ids = set()
    for charge in (1, 2):
        (tmp_path / "hook.py").write_text(f"def price(pairing):\n    return {charge}\n")
        ids.add(pool_id(hook=f"{tmp_path / 'hook.py'}:price"))
    assert len(ids) == 2
