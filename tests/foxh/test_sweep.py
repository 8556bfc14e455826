from tests.sweeps.functions import FAMILIES, records


def test_a_slice_of_the_sweep():
    results = list(records(6 * len(FAMILIES), seed=2))
    assert len(results) == 6 * len(FAMILIES)
    assert [record for record in results if record.fault] == []
