import pytest

from nems_ethanol.reports.names import in_sentence, readable, with_readable_keys

NAMES = {
    "new_dry_mill": "New dry mill",
    "e15_share": "E15 share",
    "rfs_total": "RFS total",
    "d6_rin_price": "D6 RIN price",
    "co2_pipelines": "CO2 pipelines",
    "no-45z": "No-45Z",
    "new_mexico": "New Mexico",
    "E85": "E85",
    "McCook_mill": "McCook mill",
    "eFuel": "eFuel",
    "éthanol_2": "Éthanol 2",
    "<b>a_b</b>": "<b>a_b</b>",
    "_": "_",
}


@pytest.mark.parametrize(("key", "name"), NAMES.items())
def test_a_key_reads_as_words(key, name):
    assert readable(key) == name == readable(name)


def test_a_key_within_a_sentence_takes_no_capital():
    assert in_sentence("kernel_fibre") == "kernel fibre"
    assert with_readable_keys("Growth of ccs_mill capacity") == "Growth of CCS mill capacity"
