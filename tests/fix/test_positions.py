import pytest

from tests.fix.messages import position, read, refusal


def test_only_the_end_of_day_quantity_is_read():
    message = position(
        "715=20220616|453=1|448=M|452=4|1=A|231=100.0",
        "702=3|703=SOD|704=9|705=9|703=FIN|705=28|703=TQ|704=1",
    )
    assert read(message, kind="statement").records == [
        {
            "member": "M",
            "account": "A",
            "contract": "ML1",
            "expiry": "202209",
            "right": "C",
            "strike": "120",
            "long": "0",
            "short": "28",
            "lot_size": "100",
            "date": "2022-06-16",
        }
    ]


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        (position(), "sent twice"),
        (position("1=A|716=ITD"), "intraday"),
        (position("1=A|724=2"), "exercises"),
        (position("728=2", ""), "no positions"),
    ],
)
def test_what_is_no_closing_position_is_left_out_with_a_warning(other, warning):
    reading = read(position(), other, kind="statement")
    assert reading.lines == [1]
    assert warning in reading.warnings


@pytest.mark.parametrize(
    ("parts", "tag"),
    [
        ({"quantities": "703=SOD|704=1"}, 703),
        ({"quantities": "703=FIN|704=1|703=FIN|704=2"}, 703),
        ({"quantities": "703=FIN"}, 704),
        ({"quantities": "704=1|703=FIN"}, 704),
        ({"quantities": "703=FIN|704=1|706=2"}, 706),
        ({"head": "1=A|728=3"}, 728),
        ({"head": "1=A|2364=3"}, 2364),
        ({"head": "721=P1"}, 1),
    ],
)
def test_a_position_in_doubt_is_refused(parts, tag):
    assert f"column tag {tag} (" in refusal(position(**parts), kind="statement")
