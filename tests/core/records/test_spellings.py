"""One known record, with its unit, its dates and its names spelt as in many countries and programs."""

import datetime as dt
import json

import pytest

from sdh_plugin.core.records.inspection import inspect_record
from sdh_plugin.core.records.rain import read_rain
from sdh_plugin.core.records.units import other_unit, units_in
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.storms import RainReading

CFS = 0.028316846592
DAYS = [dt.datetime(2004, 2, 1) + dt.timedelta(n) for n in range(40)]
FLOWS = [1010 + 70 * (n * 7 % 40) for n in range(40)]  # all have three significant digits
UNITS = {
    "m3/s": "discharge_m3_per_s|Discharge..m.3.s.|Q_m3ps|Q mc_s|Q mcs|flow_cubic_meters_per_second|Debit (m3/dtk)|"
    "ลบ.ม./วินาที|유량(m3/초)|m<sup>3</sup>/s|m&sup3;/s|Q m$^3$/s|m^{3}/s|Q (m 3/s)|Q (mł/s)|Qobsm3s|m3/giây|立方米每秒|"
    "meter^3/second",
    "cfs": "USGS-01234567-00060|00060:00003|flow_ft3_per_s|cubic_feet_per_second|ft.3.s|c.f.s.|DailyMeanCFS",
    "l/s": "q_l_per_s|Q..l.s.|litres_per_second",
    "ML/day": "ML_per_day|MLpd",
}


def read(tmp_path, text, name="q.csv", encoding="utf-8", **options):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return inspect_record(tmp_path / name, options)[0]


def table(head, row="{d:%Y-%m-%d},{q}", flows=FLOWS, foot=""):
    rows = (
        row.format(d=day, q=flow, e=(day - dt.datetime(1970, 1, 1)).days * 86400, n=day + dt.timedelta(1))
        for day, flow in zip(DAYS, flows)
    )
    return "\n".join([head, *rows, foot])


def assert_is_the_record(facts, factor=1.0):
    assert (facts["count"], facts["start"][:10], facts["end"][:10]) == (40, "2004-02-01", "2004-03-11")
    assert facts["max_m3s"] == pytest.approx(factor * max(FLOWS))


@pytest.mark.parametrize("unit", UNITS)
def test_units(unit):
    found = {name: [own.name for own in units_in(name)] for name in UNITS[unit].split("|")}
    assert found == {name: [unit] for name in found}


@pytest.mark.parametrize("name", ["flow_cubic_yards", "flow_barrels_per_day"])
def test_an_unknown_unit_in_words_is_not_taken_for_none(name):
    assert other_unit(name)


@pytest.mark.parametrize(
    "date",
    [
        *(
            "{d.year}年{d.month}月{d.day}日",
            "{d.year}년 {d.month}월 {d.day}일",
            "{d:%Y. %m. %d.}",
            "{d:%Y.%m.%d.} 07:00",
        ),
        *("{d.day}. {d.month}. {d.year}", "{d.day} de {d:%B} de {d.year}", "{d.day}/{d.month}/2547", "{d:%y-%m-%d}"),
        *("{d:%H:%M:%S %d/%m/%Y}", "{d:%a %b %d %H:%M:%S %Y}", "{d:%Y.%m.%d %H:%M}-{n:%Y.%m.%d %H:%M}"),
        *("{d:%Y%j}", "{e}", "{e}000"),
    ],
)
def test_dates(tmp_path, date):
    assert_is_the_record(read(tmp_path, table("Date;Q (m3/s)", date + ";{q}")))


def test_a_year_of_two_digits_takes_its_century_from_the_columns_beside_it(tmp_path):
    text = table("datum;dag;maand;jaar;Q (m3/s)", "{d:%d-%m}-04;{d.day};{d.month};1904;{q}")
    assert read(tmp_path, text)["start"][:10] == "1904-02-01"


@pytest.mark.parametrize(
    ("head", "row", "foot", "factor"),
    [
        ("YY MM DD Q(m3/s)", "{d:%y %m %d} {q}", "", 1),
        ("Name;Unit\nFlow (QTD);l/s\n\nDate;Flow (QTD)", "{d:%Y-%m-%d};{q}", "", 1e-3),
        ("Date,Flow (ML),Code", "{d:%Y-%m-%d},{q},A", "", 1 / 86.4),
        ("Ordinate,Date / Time,FLOW\nUnits,,CFS\nType,,PER-AVER", '{d:%j},"{d:%d %b %y}, 12:00",{q}', "", CFS),
        ("Datum;Eenheid;Waarde;X", "{d:%d-%m-%Y};m3/s;{q};7{d:%j}", "", 1),
        (
            "agency_cd\tsite_no\tmeasurement_dt\tgage_height_va\tdischarge_va\n5s\t15s\t19d\t12s\t12s",
            "USGS\t01234567\t{d:%Y-%m-%d} 10:00:00\t7.{d:%j}\t{q}",
            "",
            CFS,
        ),
        ("<Site><Units>l/s</Units><Data>", "<E><T>{d:%Y-%m-%d}</T><I1>{q}</I1></E>", "</Data></Site>", 1e-3),
        ("<s><header><units>m3/s</units></header>", '<event date="{d:%Y-%m-%d}" value="{q}" flag="0"/>', "</s>", 1),
    ],
)
def test_layouts(tmp_path, head, row, foot, factor):
    assert_is_the_record(read(tmp_path, table(head, row, foot=foot)), factor)


def test_json_whose_times_are_milliseconds(tmp_path):
    rows = [{"date": (day - dt.datetime(1970, 1, 1)).days * 86_400_000, "value": q} for day, q in zip(DAYS, FLOWS)]
    assert_is_the_record(read(tmp_path, json.dumps({"parameter": {"unit": "m³/s"}, "value": rows})))


def test_megalitres_are_a_discharge_only_by_the_day(tmp_path):
    with pytest.raises(InputError, match="not known as a discharge"):
        read(tmp_path, table("Time,Flow (ML)", "2004-02-01 {d:%m}:{d:%d},{q}"))


@pytest.mark.parametrize(
    ("head", "encoding"),
    [
        ("Дата;Уровень, см;Расход, л/с", "cp1251"),
        ("日期;水位(m);流量(l/s)", "gbk"),
        ("年月日;水位(m);流量(l/s)", "cp932"),
        ("일자;수위(m);유량(l/s)", "cp949"),
    ],
)
def test_a_code_page_is_found_by_the_words_that_it_spells(tmp_path, head, encoding):
    facts = read(tmp_path, table(head, "{d:%Y-%m-%d};1{d:%j};{q}"), encoding=encoding)
    assert_is_the_record(facts, 1e-3)
    assert head.rpartition(";")[2] in facts["notes"][-1]


@pytest.mark.parametrize(
    "name", ["Уровень воды", "stan wody", "vodostaj", "水位", "수위", "Температура", "neerslag", "P"]
)
def test_other_quantities_are_refused_in_other_languages(tmp_path, name):
    with pytest.raises(InputError, match=r"water levels|not seem to be a discharge"):
        read(tmp_path, table(f"Date,{name}"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("# USGS 01234567\nDate,Flow"), "USGS in it is often in cfs"),
        (table("Date,Stage (ft),Flow", "{d:%Y-%m-%d},3.{d:%j},{q}"), "ft in it is often in cfs"),
        (table("Date,Flow", "{d:%m/%d/%Y},{q}"), "rounded as American"),
        (table("Date,Flow", "{d:%Y-%m-%d},{q}0"), "rounded as American"),
        (table("Bureau of Meteorology\nDate,Flow"), "often in ML/day"),
        (table("Date,Flow", "{d:%Y-%m-%d},{q}000"), "no river carries"),
    ],
    ids=["agency", "feet", "dates", "rounding", "australia", "size"],
)
def test_it_asks_where_values_without_a_unit_may_not_be_cubic_metres(tmp_path, text, cause):
    with pytest.raises(InputError, match=f'states no unit .*{cause}.* Set "unit"'):
        read(tmp_path, text)
    assert read(tmp_path, text, unit="cfs")["count"] == 40


def test_american_values_that_were_converted_are_cubic_metres(tmp_path):
    facts = read(tmp_path, table("time,USGS-01234567", flows=[round(CFS * flow, 4) for flow in FLOWS]))
    assert facts["max_m3s"] == pytest.approx(CFS * max(FLOWS), abs=1e-4)
    assert "m3/s is assumed" in facts["warnings"][0]


def test_month_first_dates_alone_do_not_make_a_file_american(tmp_path):
    facts = read(tmp_path, table("Date,Flow", "{d:%m/%d/%Y},{q}", [flow + 1.5 for flow in FLOWS]))
    assert facts["max_m3s"] == max(FLOWS) + 1.5


def test_a_unit_in_the_name_of_the_file_is_taken_with_a_warning(tmp_path):
    facts = read(tmp_path, table("Date,Flow"), "mill_cfs.csv")
    assert_is_the_record(facts, CFS)
    assert "cfs is taken from its name" in facts["warnings"][0]


def test_a_bare_hydstra_variable_is_asked_about(tmp_path):
    with pytest.raises(InputError, match=r'Hydstra variable.* Set "unit"'):
        read(tmp_path, table('"Time","123456",\n"and",141.00,\n"Date","Mean","Qual"', "{d:%H:%M:%S %d/%m/%Y},{q},2"))


def test_american_rain_without_a_unit_is_asked_about(tmp_path):
    (tmp_path / "p.csv").write_text(table("# USGS 01234567\nDate,Rain", "{d:%Y-%m-%d},0.{d:%j}"))
    with pytest.raises(InputError, match=r'often in inches\. Set "rain_unit"'):
        read_rain(tmp_path / "p.csv", RainReading(), Feedback())


@pytest.mark.parametrize(
    ("legend", "code", "count"),
    [("", 255, 38), ('# "151","Data lost"', 151, 38), ("# 151 Missing data, estimated", 151, 41), ("", 151, 41)],
)
def test_zeros_whose_code_means_lost_data_are_missing(tmp_path, legend, code, count):
    text = table(f"{legend}\nDate,Q (m3/s),QC", "{d:%Y-%m-%d},{q}", [f"{q},1" for q in FLOWS[:36]])
    text += "".join(f"2004-04-{13 + n},{q},{own}\n" for n, (q, own) in enumerate([(0, 1), (9, code), *[(0, code)] * 3]))
    facts = read(tmp_path, text)
    assert facts["count"] == count and len(facts["warnings"]) == (count == 38)
    assert read(tmp_path, text, missing="none")["count"] == 41


def test_hours_that_run_on_through_midnight_show_the_order_of_their_dates(tmp_path):
    hours = [dt.datetime(2022, 3, 1) + dt.timedelta(hours=n) for n in range(60)]
    for form in ("%d/%m/%Y", "%m/%d/%Y"):
        facts = read(tmp_path, "Time,Q (m3/s)\n" + "".join(f"{hour:{form} %H:%M},1.5\n" for hour in hours))
        assert (facts["start"], facts["end"]) == ("2022-03-01T00:00:00", "2022-03-03T11:00:00")
    with pytest.raises(InputError, match="more than one order"):
        read(tmp_path, "Time,Q (m3/s)\n" + "".join(f"{hour:%d/%m/%Y %H:%M},1.5\n" for hour in hours[:24]))


def test_uvf_runs_on_into_the_next_century(tmp_path):
    head = "*Z\nAbfluss        l/s            1900 2000\nMuehle         0         0         0\n99123000000001020000\n"
    facts = read(tmp_path, head + "9912300000  1200.000\n9912310000-777.00000\n00010100003400.00000\n0001020000 2100\n")
    assert (facts["count"], facts["max_m3s"], facts["largest"][0]["line"]) == (3, pytest.approx(3.4), 7)
    assert (facts["start"][:10], facts["end"][:10]) == ("1999-12-30", "2000-01-02")


def test_other_years_beside_the_current_one_are_not_the_record(tmp_path):
    head = "Dates,Last 10 Year Average (cumecs),Last Year (cumecs),Current Year (cumecs)"
    assert_is_the_record(read(tmp_path, table(head, "{d:%Y-%m-%d},1{d:%j},2{d:%j},{q}")))


def test_reverse_flows_are_not_dropped_in_silence(tmp_path):
    facts = read(tmp_path, table("Date,Q (m3/s)", flows=[flow - 2000 for flow in FLOWS]))
    assert facts["count"] == 25 and "15 values are negative" in facts["warnings"][0]
    assert not read(tmp_path, table("Date,Q (m3/s)", flows=[-999, -9999, *FLOWS]))["warnings"]
