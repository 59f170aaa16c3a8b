import numpy as np
import pytest

from sdh_plugin.core.records import tables
from sdh_plugin.core.records.inspection import inspect_record
from sdh_plugin.core.runtime.errors import InputError

CFS = 0.028316846592
DAYS = [(2001, 3, 11, 1.5), (2001, 3, 12, 1234.25), (2001, 3, 13, 7.0), (2001, 3, 14, 2.0)]


def rows(form):
    return "".join(form.format(y=y, m=m, d=d, q=q, c=str(q).replace(".", ",")) + "\n" for y, m, d, q in DAYS)


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "q.csv").write_bytes(text.encode(encoding))
    return inspect_record(tmp_path / "q.csv", options)[0]


PLAIN = "date,discharge_m3s\n" + rows("{y}-{m:02}-{d},{q}")
FORMS = {
    "plain": PLAIN,
    "windows": "\ufeff" + PLAIN.replace("\n", "\r\n"),
    "no header": rows("{y}-{m:02}-{d},{q}"),
    "german": "Pegel 123\n\nDatum;Abfluss [m³/s]\n" + rows("{d}.{m:02}.{y};{c}") + ";\nEnde\n",
    "american": "Date,Flow (m3/s)\n" + rows('{m}/{d}/{y},"{q:,}"'),
    "month names": "DATE\tQ\n" + rows("{d}-Mar-{y}\t{q}"),
    "parts": "Year,Month,Day,Q\n" + rows("{y},{m},{d},{q}"),
    "time column": "date,time,stage_m,flow\n" + rows("{y}/{m}/{d},00:00,1.1,{q}"),
    "zone": "time,q\n" + rows("{y}-{m:02}-{d}T01:00:00+01:00,{q}"),
    "newest first": "date,q\n" + "".join(PLAIN.splitlines(True)[:0:-1]),
    "repeated": PLAIN + PLAIN,
    "missing": PLAIN.replace("s\n", "s\n2001-03-09,Ice\n2001-03-10,-999\n")
    + "2001-03-15,---\n2001-03-16,9999\n2001-03-17,\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_record(tmp_path, form):
    facts = read(tmp_path, FORMS[form])
    assert (facts["count"], facts["max_m3s"]) == (4, 1234.25)
    assert (facts["start"], facts["end"]) == ("2001-03-11T00:00:00", "2001-03-14T00:00:00")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    facts = read(tmp_path, FORMS["german"], encoding)
    assert facts["max_m3s"] == 1234.25
    assert not facts["warnings"]


def test_rdb_is_in_cubic_feet_and_follows_summer_time(tmp_path):
    text = (
        "# USGS\nagency_cd\tsite_no\tdatetime\ttz_cd\t7_00065\t8_00060\t8_00060_cd\n5s\t15s\t20d\t6s\t14n\t14n\t10s\n"
    )
    text += "USGS\t01\t2015-11-01 01:30\tEDT\t3.1\t1000\tA\nUSGS\t01\t2015-11-01 01:30\tEST\t3.2\t2000\tA\n"
    facts = read(tmp_path, text)
    assert facts["max_m3s"] == pytest.approx(2000 * CFS)
    assert (facts["start"], facts["end"]) == ("2015-11-01T05:30:00", "2015-11-01T06:30:00")


def test_units(tmp_path):
    assert read(tmp_path, PLAIN.replace("_m3s", " (l/s)"))["max_m3s"] == pytest.approx(1.23425)
    assert read(tmp_path, FORMS["parts"], unit="cfs")["max_m3s"] == pytest.approx(1234.25 * CFS)
    assert "assumed" in read(tmp_path, FORMS["parts"])["warnings"][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,q\n01/02/2001,1\n02/02/2001,2\n", "date_order"),
        ("date,stage_m\n2001-01-01,1\n2001-01-02,2\n", "water levels"),
        ("date,a,b\n2001-01-01,1,2\n2001-01-02,2,3\n", '"column"'),
        ("date,q (mm)\n2001-01-01,1\n2001-01-02,2\n", "is in mm"),
        ("date;q\n2001-01-01;1.234\n2001-01-02;987\n", "decimals or thousands"),
        ("date,q\n2001-01-01,1\n2001-01-02,1,234.5\n2001-01-03,2\n", "line 3"),
        ("date,q\n2001-01-01,1\n2001-02-30,2\n2001-03-01,2\n", "line 3"),
        ("date,q\n2001-01-01,1\n2001-01-02,2..5\n2001-03-01,2\n", "line 3"),
        ("", "no rows"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=r"q\.csv") as error:
        read(tmp_path, text)
    assert words in str(error.value)


def test_options_settle_what_is_ambiguous(tmp_path):
    facts = read(
        tmp_path, "date;a;b\n01/02/2001;1.234;1\n02/02/2001;987;1\n", date_order="dmy", column="a", decimal_mark="comma"
    )
    assert (facts["start"][:10], facts["max_m3s"]) == ("2001-02-01", 1234)


def test_series_in_other_units(tmp_path):
    (tmp_path / "q.csv").write_text("Title\nTime (h);Discharge (cfs)\n0;0\n0,5;100\n")
    times, values, is_design = tables.read_discharges(tmp_path / "q.csv")
    np.testing.assert_allclose([times, values], [[0, 1800], [0, 100 * CFS]])
    assert not is_design


@pytest.mark.parametrize(
    ("reader", "text", "words"),
    [
        (tables.read_discharges, "time,discharge\n0,1\n1,2\n", "discharge_m3s"),
        (tables.read_discharges, "time_s,discharge_m3s\n0,1\n9,2\n5,2\n12,1\n", "line 4: time runs backwards"),
        (tables.read_discharges, "time_s,discharge_m3s\n0,1\n9,\n12,1\n", "line 3"),
        (tables.read_discharges, "return_period,time_h,discharge_m3s\n10,0,1\n100,0,2\n", "return_period"),
        (tables.read_rating, "level_m,discharge_m3s\n1,5\n2,4\n", "falls"),
        (tables.read_probes, "id,x,y\nA,1,2\nA,3,4\n", "stands twice"),
        (tables.read_land_cover_table, "class,manning\n1,30\n", "Strickler"),
    ],
)
def test_bad_tables(tmp_path, reader, text, words):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        reader(tmp_path / "t.csv")


@pytest.mark.parametrize(
    "text",
    [
        "date,q_m3s\n" + rows("{y}{m:02}{d},{q}"),
        "Zeit;Q [m3/s]\n" + rows("{y}{m:02}{d}0000;{c}"),
        "Jahr;Monat;Tag;Abfluss m3/s\n" + rows("{y};Mrz;{d};{c}"),
        "date,q_m3s\n" + rows("{y}{m:02}{d} 00:00,{q}"),
        "date,time,q_m3s\n" + "".join(f"{y}-{m}-{d - 1},2400,{q}\n" for y, m, d, q in DAYS),
        "date,hour,q_m3s\n" + rows("{y}-{m}-{d},0,{q}"),
        "date,q_m3s\n" + "".join(f"{y}-{m}-{d - 1} 24:00,{q}\n" for y, m, d, q in DAYS),
        "date,q_m3s\n" + "".join(f"{36950 + d},{q}\n" for _, _, d, q in DAYS),
    ],
)
def test_more_forms_of_dates(tmp_path, text):
    facts = read(tmp_path, text)
    assert (facts["max_m3s"], facts["start"], facts["end"]) == (1234.25, "2001-03-11T00:00:00", "2001-03-14T00:00:00")


def test_levels_go_through_a_rating_and_beyond_it_with_a_warning(tmp_path):
    (tmp_path / "r.csv").write_text("stage (ft),discharge (cfs)\n1,0\n2,10\n3,40\n")  # 10 (h - 1)^2
    text = "date,flow_cd,gage height (ft)\n2001-01-01,1,1.5\n2001-01-02,1,2\n2001-01-03,1,-999\n2001-01-04,1,5\n"
    facts = read(tmp_path, text, rating=str(tmp_path / "r.csv"))
    assert [facts["count"], facts["max_m3s"], facts["mean_m3s"]] == pytest.approx([3, 160 * CFS, 175 / 3 * CFS])
    assert "above the rating's top" in facts["warnings"][0]
    for changed, words in ((" (ft)", "no unit of length"), ("ft", "same datum")):
        with pytest.raises(InputError, match=words):
            read(tmp_path, text.replace(changed, "m" * (changed == "ft")), rating=str(tmp_path / "r.csv"))


def test_stations_are_told_apart(tmp_path):
    text = "number,year,am\n" + "".join(f"{site},{2000 + y},{site * 10 + y}\n" for site in (1, 2) for y in range(6))
    with pytest.raises(InputError, match=r'"station".*1, 2'):
        read(tmp_path, text)
    facts = read(tmp_path, text, station="2")
    assert (facts["count"], facts["max_m3s"], facts["record_type"]) == (6, 25, "annual_maxima")


def test_values_without_dates_are_annual_maxima_only_if_they_look_so(tmp_path):
    facts = read(tmp_path, "peak\n122\n244\n99\n214\n173\n")
    assert (facts["record_type"], facts["start"]) == ("annual_maxima", None)
    assert "annual maxima" in facts["warnings"][-1]
    with pytest.raises(InputError, match="record_type"):
        read(tmp_path, "flow\n" + "".join(f"{100 - day}\n" for day in range(60)))


def test_points_that_could_mark_thousands_are_not_read_in_silence(tmp_path):
    text = "year;peak_cfs\n1945;2.290\n1946;1.470\n"
    assert "decimal_mark" in read(tmp_path, text)["warnings"][0]
    assert read(tmp_path, text, decimal_mark="comma")["max_m3s"] == pytest.approx(2290 * CFS)
    assert not read(tmp_path, text + "1947;0.980\n")["warnings"]
