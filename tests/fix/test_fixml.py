import pytest

from backoffice.files.fix import is_fix
from tests.fix.messages import BOUGHT, read, refusal
from tests.samples import SAMPLES, needs_samples

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
REPORT = (
    '<TrdCaptRpt RptID="R1" TrdID="T1" LastQty="10" LastPx="1.020" TrdDt="2022-06-01" '
    'TxnTm="2022-06-01T08:15:00.250"><Hdr SID="X"/>'
    '<Instrmt Sym="ML1" MMY="202209" PutCall="1" StrkPx="120"><AID AltID="Z"/></Instrmt>'
    '<Undly Sym="ML" StrkPx="7"/><RptSide Side="1" Acct="A"/></TrdCaptRpt>'
)


@pytest.mark.parametrize(
    "text",
    [
        REPORT,
        f"<FIXML>{REPORT}</FIXML>",
        f"<FIXML>{REPORT}</FIXML>".replace("StrkPx", "Strk"),
        f'{DECLARATION}<FIXML xmlns="urn:fixml"><Batch><Hdr/>{REPORT}</Batch></FIXML>',
        f'<f:FIXML xmlns:f="urn:fixml">{REPORT.replace("TrdCaptRpt", "f:TrdCaptRpt")}</f:FIXML>',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_fixml_reads_as_tag_value_does(text, encoding):
    assert is_fix(text.encode(encoding))
    assert read(text, encoding=encoding) == ([1], [BOUGHT], "")


def test_a_log_of_many_documents():
    reading = read(*[f"10:15:00 in: {DECLARATION}<FIXML>{REPORT}</FIXML>"] * 4000)
    assert reading.lines == list(range(1, 4001))


def test_a_declared_code_page_is_followed():
    text = DECLARATION.replace("UTF-8", "windows-1252") + REPORT.replace('"A"', '"Cœur"')
    assert read(text, encoding="cp1252").cells("account") == [("Cœur",)]
    assert "Save it as UTF-8" in refusal(REPORT.replace('"A"', '"Cœur"'), encoding="cp1252")


def test_an_order_id_in_the_sides_order_detail():
    text = REPORT.replace('Acct="A"/>', 'Acct="A"><TrdRptOrdDetl OrdID="O1"/></RptSide>')
    assert read(text).cells("order_id") == [("O1",)]


def test_other_messages_are_counted():
    assert "<ExecRpt> (line 2)" in read("<FIXML><Batch>", f"<ExecRpt/>{REPORT}</Batch></FIXML>")[2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"<FIXML>\n<Batch>{REPORT}", "row 2: is cut short"),
        (f"<FIXML>{REPORT}\n</Batch>", "row 2: is not well-formed"),
        (REPORT + REPORT[:30], "not well-formed"),
        (REPORT.replace("<Hdr", "<TrdLeg/><Hdr"), "multi-leg"),
        (REPORT.replace("<Hdr", f"{REPORT}<Hdr"), "inside another message"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><FIXML>&a;</FIXML>', "DOCTYPE"),
        ("<FIXML>" + "<Batch>" * 40, "32 deep"),
        ("<FIXML><PosRpt>" + "<Qty/>" * 200_000, "1,048,576 characters"),
        ('<FIXML v="' + "5" * 1_200_000, "1,048,576 characters"),
        ("<FIXML/>", "has no TradeCaptureReport"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_file_is_refused(text, cause):
    assert cause in refusal(text)


@needs_samples
def test_the_public_position_report():
    content = (SAMPLES / "formats/fixml44-posrpt-occ-example.xml").read_bytes()
    reading = read(content, kind="statement")
    assert reading.cells("member", "account", "date") == [("99999", "C", "2003-09-10")]
    assert reading.cells("contract", "expiry", "right", "strike") == [
        ("AOL", "20031122", "C", "47.5")
    ]
    assert reading.cells("long", "short", "lot_size") == [("20", "10", "100")]


@needs_samples
def test_the_public_trade_capture_report():
    reading = read((SAMPLES / "formats/fixml50-trdcaptrpt-cme-accepted-unmatched.xml").read_bytes())
    assert reading.cells("trade_id", "side", "quantity", "price") == [
        ("7799607", "buy", "50", "370")
    ]
    assert reading.cells("contract", "expiry", "right") == [("C", "201707", None)]
