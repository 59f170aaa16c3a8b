"""Every row, column and unit of a record is accounted for: the small cases, and siblings of each."""

import json

import numpy as np
import pytest

from sdh_plugin.cli import main
from sdh_plugin.core.records.inspection import inspect_record
from sdh_plugin.core.records.rain import read_rain
from sdh_plugin.core.records.units import units_in
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.storms import RainReading
from validation.kit import ROOT, run

CFS = 0.028316846592
PEAKS = "".join(f"{2001 + n},{peak}\n" for n, peak in enumerate((12, 34, 21, 9, 17, 26)))
DAYS = "".join(f"2001-01-{13 + n},{flow}\n" for n, flow in enumerate((1.2, 3.4, 2.1)))


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "q.csv").write_bytes(text.encode(encoding))
    return inspect_record(tmp_path / "q.csv", options)[0]


@pytest.mark.parametrize(
    ("case", "options", "count", "largest", "period"),
    [
        ("blank_in_fixed_width", {}, 3, 3.4, "2001-01-13 2001-01-16"),
        ("column_daily_over_peak", {}, 6, 51, "2001-07-01 2006-07-01"),
        ("daily_with_zone", {}, 3, 3.4, "2001-01-01 2001-01-03"),
        ("date_partial_first", {}, 7, 95, "1999-03-15 2006-03-30"),
        ("footer_std_dev", {}, 6, 34, "2001-07-01 2006-07-01"),
        ("headerless_ymd", {}, 3, 3.4, "2001-01-13 2001-01-15"),
        ("impossible_day_empty", {}, 3, 3.4, "2001-09-29 2001-10-01"),
        ("missing_9999", {}, 3, 3400, "2001-01-13 2001-01-18"),
        ("station_ignored", {"station": "9001", "unit": "m3/s"}, 3, 3.4, "2001-01-13 2001-01-15"),
        ("two_units", {}, 3, 3.4, "2001-01-13 2001-01-15"),
        ("unit_megalitres", {}, 3, 3.4, "2001-01-13 2001-01-15"),
        ("unit_multiplier", {}, 6, 34_000 * CFS, "2001-07-01 2006-07-01"),
        ("value_with_flag", {}, 6, 34, "2001-07-01 2006-07-01"),
        ("year_twice", {}, 12, 90, "2001-07-01 2012-07-01"),
    ],
)
def test_cases(case, options, count, largest, period):
    (path,) = (ROOT / "tests" / "cases" / "records" / case).iterdir()
    facts = inspect_record(path, options)[0]
    assert (facts["count"], facts["max_m3s"]) == (count, pytest.approx(largest))
    assert f"{facts['start'][:10]} {facts['end'][:10]}" == period


@pytest.mark.parametrize("date", ["Mar 1999", "1999", "1999-03", "03/1999", "1999-03-00", "00/00/1999", "c. 1999"])
@pytest.mark.parametrize("place", [0, 3, 6])
def test_a_partial_date_counts_wherever_it_stands(tmp_path, date, place):
    rows = [f"{14 + n}/03/{2001 + n},{10 + n}" for n in range(6)]
    rows.insert(place, f"{date},95")
    facts = read(tmp_path, "Date,Peak (m3/s)\n" + "\n".join(rows))
    assert (facts["count"], facts["max_m3s"], facts["start"][:4], facts["warnings"]) == (7, 95, "1999", [])


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("Year,Q (m3/s)\nunknown,95\n" + PEAKS, 2),
        ("Year,Q (m3/s)\n" + PEAKS + "Great flood,95\n", 8),
        ("Year,Q (m3/s)\n" + PEAKS + ",95\n", 8),
        ("Year,Q (m3/s)\n" + PEAKS + "Lower gauge\n2007,8\n", 8),
        ("Date,Q (m3/s)\n" + DAYS + "2001,95\n", 5),
        ("Date,Q (m3/s)\n" + DAYS + "######,95\n", 5),
    ],
)
def test_a_line_with_a_value_that_is_not_read_is_named(tmp_path, text, line):
    facts = read(tmp_path, text)
    assert facts["max_m3s"] < 95 and [f"line {line}" in warning for warning in facts["warnings"]] == [True]


def test_a_second_table_with_other_names_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 8: a second table"):
        read(tmp_path, "Year,Q (m3/s)\n" + PEAKS + "Year,Q (cfs)\n2007,800\n")


@pytest.mark.parametrize("footer", ["Mean 2001-2006,19.8", "St. dev.,9.2", "Q100,55", "n,6", "Area:,120", "# 2007,5"])
def test_statistics_and_comments_are_ordinary(tmp_path, footer):
    facts = read(tmp_path, f"Year,Q (m3/s)\n{PEAKS}{footer}\n2008,#DIV/0!\n{footer}\n")
    assert (facts["count"], facts["max_m3s"], facts["warnings"]) == (6, 34, [])


@pytest.mark.parametrize("cell", ["34 E", "34e", "e34", "34*", "(34)", "34 (est)", "~34", "34?"])
def test_a_flag_leaves_its_value(tmp_path, cell):
    assert read(tmp_path, "Year,Q (m3/s)\n" + PEAKS.replace("34", cell))["max_m3s"] == 34


def test_a_bound_is_used_with_a_warning_and_what_may_be_a_unit_or_a_slip_is_refused(tmp_path):
    assert "line 3" in read(tmp_path, "Year,Q (m3/s)\n" + PEAKS.replace("34", ">34"))["warnings"][0]
    for cell in ("34k", "34 cfs", "34O", "3-4"):
        with pytest.raises(InputError, match="line 3"):
            read(tmp_path, "Year,Q (m3/s)\n" + PEAKS.replace("34", cell))


def test_text_that_is_not_aligned_is_refused_where_a_code_would_take_a_values_place(tmp_path):
    with pytest.raises(InputError, match="line 3: lacks a value"):
        read(tmp_path, "Date Flow_m3s Quality\n2001-01-13 1.2 1\n2001-01-14 170\n2001-01-15 112.1 1\n")


@pytest.mark.parametrize(
    ("name", "m3s"),
    [
        *[(name, 1) for name in ("Qm3s", "Q [m³·s⁻¹]", "caudal m3/seg", "Расход, м3/с", "流量(m3/s)", "Q (mÂ³/s)")],
        *[(name, 1) for name in ("Kubikmeter pro Sekunde", "mètres cubes par seconde", "Q100 m3/s", "mc/s")],
        *[(name, 1e3) for name in ("Q (10^3 m3/s)", "Q (10³ m³/s)", "Q (x1000 m3/s)", "Q in thousands of m3/s")],
        *[(name, 1e3 * CFS) for name in ("Q (kcfs)", "Q (1,000 cfs)", "Peak 1000 cfs", "Q ('000 cfs)")],
        *[(name, 1 / 86.4) for name in ("Flow (ML/day)", "Flow_MLd", "megalitres per day")],
        ("Q (lakh cusecs)", 1e5 * CFS),
        ("Q (0.1 l/s)", 1e-4),
        ("Q (hm3/day)", 1e6 / 86400),
        ("Q (acre-ft/day)", 43560 * CFS / 86400),
    ],
)
def test_spellings_of_units(name, m3s):
    assert [unit.m3s for unit in units_in(name)] == pytest.approx([m3s])


@pytest.mark.parametrize(
    "head",
    [
        *(f"Date,Flow ({unit})" for unit in ("GL", "mm/d", "l/s/km2", "MGD", "m3", "furlongs/week", "m3/s x 10")),
        "Unit: mm\nDate,Value",
        "Water temperature at the mill\nDate,Value",
        "Date,Value [°C]",
    ],
)
def test_a_stated_unit_that_is_no_discharge_or_is_unclear_is_refused(tmp_path, head):
    with pytest.raises(InputError, match=r"not known as a discharge|either way|not seem to be a discharge"):
        read(tmp_path, f"{head}\n{DAYS}")


def test_a_set_unit_keeps_a_stated_multiplier_and_is_warned_of_if_the_file_states_another(tmp_path):
    assert read(tmp_path, "Year,Q (1000 cfs)\n" + PEAKS, unit="cfs")["max_m3s"] == pytest.approx(34_000 * CFS)
    assert "says that its values are in l/s" in read(tmp_path, "Year,Q (l/s)\n" + PEAKS, unit="cfs")["warnings"][0]


def test_rows_that_state_their_own_units_are_converted_or_left_out(tmp_path):
    facts = read(tmp_path, "date,value,unit\n2001-01-13,2,m3/s\n2001-01-13,77,cm\n2001-01-14,3000,l/s\n")
    assert (facts["count"], facts["mean_m3s"]) == (2, 2.5)


@pytest.mark.parametrize(
    ("names", "largest"),
    [
        ("Mean flow (m3/s),Max flow (m3/s)", 68),
        ("Max daily Q (m3/s),Instantaneous Q (m3/s)", 68),
        ("Q observed (m3/s),Q simulated (m3/s)", 34),
        ("q_m3s,q_7d_roll_m3s", 34),
        ("Peak stage (m),Peak (m3/s)", 68),
    ],
)
def test_the_peaks_are_chosen_among_columns(tmp_path, names, largest):
    rows = "".join(f"{row},{2 * int(row[5:])}\n" for row in PEAKS.split())
    assert read(tmp_path, f"Year,{names}\n{rows}")["max_m3s"] == largest


def test_rows_that_name_their_quantity_give_their_discharges_alone(tmp_path):
    def rows(quantity, more=""):
        return "".join(f"{day}{more},{quantity}\n" for day in DAYS.split())

    facts = read(tmp_path, "date,value,variable\n" + rows("temperature", "9") + rows("flow_ls"))
    assert (facts["count"], facts["max_m3s"], facts["warnings"]) == (3, pytest.approx(0.0034), [])
    for quantity, words in (("temperature", "not seem to be a discharge"), ("water level", "water levels")):
        with pytest.raises(InputError, match=words):
            read(tmp_path, "date,value,variable\n" + rows(quantity))


def test_a_name_can_show_the_order_of_dates_and_json_can_list_dates_and_values_in_turn(tmp_path):
    assert read(tmp_path, "gg/mm/aaaa;Q (m3/s)\n01/02/2001;1\n02/02/2001;2\n")["start"][:10] == "2001-02-01"
    facts = read(tmp_path, json.dumps({"units": "l/s", "stream": ["2001-01-13", 1200, "2001-01-14", 3400]}))
    assert (facts["count"], facts["max_m3s"]) == (2, 3.4)


def test_a_day_to_a_row_gives_every_hour(tmp_path):
    rows = "".join(f"2001-01-{day}," + ",".join(str(day + hour) for hour in range(1, 25)) + "\n" for day in (13, 14))
    facts = read(tmp_path, "Flow in l/s\nDate," + ",".join(f"{hour}h" for hour in range(1, 25)) + "\n" + rows)
    assert (facts["count"], facts["max_m3s"]) == (48, 0.038)
    assert (facts["start"], facts["end"]) == ("2001-01-13T01:00:00", "2001-01-15T00:00:00")


def test_a_code_never_stands_in_for_discharges_that_are_all_missing(tmp_path):
    with pytest.raises(InputError, match="holds no valid value"):
        read(tmp_path, "Date,Flow (m3/s),Tag\n2001-01-13,,170\n2001-01-14,,255\n")


def test_a_station_is_picked_from_any_column_or_heading_and_is_never_ignored(tmp_path):
    rows = "".join(f"{site},{day}{more}\n" for site, more in (("A7", ""), ("B9", "5")) for day in DAYS.split())
    with pytest.raises(InputError, match=r'"station".*A7, B9'):
        read(tmp_path, "ref,date,q_m3s\n" + rows)
    assert read(tmp_path, "ref,date,q_m3s\n" + rows, station="b9")["max_m3s"] == 3.45
    wide = "date,27001,27002\n" + DAYS.replace("\n", ",7\n")
    assert read(tmp_path, wide, station="27001")["max_m3s"] == 3.4
    assert read(tmp_path, wide.replace("date", "gauge_id"), station="27002")["max_m3s"] == 7
    assert read(tmp_path, "Gauge 0027001\ndate,q\n" + DAYS, station="27001")["count"] == 3
    with pytest.raises(InputError, match='names no station "27002"'):
        read(tmp_path, "Gauge 0027001\ndate,q\n" + DAYS, station="27002")


def test_marks_are_found_among_larger_floods_and_a_single_one_is_asked_about(tmp_path):
    flows = np.random.default_rng(0).integers(2000, 30_000, 200)
    flows[50:60] = 9999

    def facts(values, **options):
        days = np.datetime64("2001-01-01") + np.arange(len(values))
        return read(tmp_path, "date,q_cfs\n" + "".join(map("{},{}\n".format, days, values)), **options)

    assert facts(flows)["count"] == 190 and facts(flows, missing="none")["count"] == 200
    assert "taken as the largest" in facts([7000, 9999, 8000])["warnings"][0]
    assert facts([7000, 9999, 0, 8000], missing="9999 0")["count"] == 2
    assert facts([990, 999, 999, 1010, 999])["count"] == 5


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("stamp,q\n130101,1.2\n140101,3.4\n150101,2.1\n", {"date_format": "%d%m%y"}),
        ("q,y,n\n1.2,2001,13\n3.4,2001,14\n2.1,2001,15\n", {"date_columns": "y, n", "date_format": "%Y %j"}),
        ("a;q;b;c\n13;1,2;2001;1\n14;3,4;2001;1\n15;2,1;2001;1\n", {"date_columns": "3 4 1"}),
        ("made,day,q\n" + "".join(f"2020-05-05,{row}\n" for row in DAYS.split()), {"date_columns": "day"}),
        ("1999-01-01,55\nwhen,7\n" + DAYS, {"header_row": 2}),
    ],
)
def test_the_user_can_always_say(tmp_path, text, options):
    facts = read(tmp_path, text, unit="m3/s", **options)
    assert (facts["count"], facts["max_m3s"], facts["start"][:10], facts["warnings"]) == (3, 3.4, "2001-01-13", [])


def test_the_date_of_an_export_is_not_taken_for_the_rows(tmp_path):
    facts = read(tmp_path, "made,day,q (ls-1)\n" + "".join(f"2020-05-05,{row}\n" for row in DAYS.split()))
    assert (facts["count"], facts["start"][:10], facts["max_m3s"]) == (3, "2001-01-13", pytest.approx(0.0034))


def test_dates_that_are_not_known_never_make_annual_maxima(tmp_path):
    with pytest.raises(InputError, match="date_format"):
        read(tmp_path, "date,q\nH13.1.13,12\nH13.1.14,34\nH13.1.15,9\nH13.1.16,21\n".replace(".", "年"))


def test_only_daily_means_are_raised_by_fullers_formula(tmp_path):
    (tmp_path / "q.csv").write_text("Year,Q (m3/s)\n" + PEAKS)
    keys = {"record": str(tmp_path / "q.csv"), "area_km2": 259, "distribution": "gumbel"}
    peaks, means = (run(tmp_path, "frequency", **keys, values_are=are).summary for are in ("peaks", "daily_means"))
    assert means["peaks_m3s"]["10"] / peaks["peaks_m3s"]["10"] == pytest.approx(1 + 2 * 100**-0.3, rel=0.002)


def test_inspect_shows_the_first_and_the_largest_with_their_lines(tmp_path, capsys):
    (tmp_path / "q.csv").write_text("Title\nYear,Q (l/s)\n" + PEAKS)
    assert main(["inspect", str(tmp_path / "q.csv")]) == 0
    first, largest = capsys.readouterr().out.split("The first")[1].split("The largest values:")
    assert first.splitlines()[1].split() == ["line", "3", "2001-07-01T00:00:00", "0.012", "m3/s"]
    assert [line.split()[1] for line in largest.strip().splitlines()] == ["4", "8", "5", "7", "3"]


def test_rain_goes_through_the_same_rules(tmp_path):
    days = np.datetime64("2001-01-01") + np.arange(400)
    rows = "".join(f"{day};{'9999' if 5 < n < 9 else '1.250'}\n" for n, day in enumerate(days))
    (tmp_path / "p.csv").write_text(f"date;rain_mm\n{rows.replace('1.250', '0.250')}Total;496\nStorm;80\n")
    feedback = Feedback()
    rain = read_rain(tmp_path / "p.csv", RainReading(), feedback)
    assert np.isnan(rain.depths).sum() == 3 and "line 403" in feedback.warnings[1]
    (tmp_path / "p.csv").write_text("date;rain_mm\n" + rows.replace("9999", "1.250"))
    read_rain(tmp_path / "p.csv", RainReading(), feedback)
    assert "marks thousands" in feedback.warnings[-1]


def test_a_ratings_doubts_are_told(tmp_path):
    (tmp_path / "r.csv").write_text("level_m;discharge_m3s\n1.000;1.200\n4.000;2.500\nover;9.000\n")
    warnings = read(tmp_path, "date,level_m\n" + DAYS, rating=str(tmp_path / "r.csv"))["warnings"]
    assert "line 4" in warnings[0] and "marks thousands" in warnings[1]


def test_a_job_file_in_a_code_page_finds_its_station_and_is_warned_of(tmp_path):
    rows = "".join(f"{site},{row}{more}\n" for site, more in (("Łódź", ""), ("Płock", "0")) for row in PEAKS.split())
    (tmp_path / "q.csv").write_text("station,year,q_m3s\n" + rows, "utf-8")
    job = {"format": 1, "job": "frequency", "record": "q.csv", "station": "Łódź", "distribution": "gumbel"}
    (tmp_path / "job.json").write_bytes(json.dumps(job, ensure_ascii=False).encode("cp1250"))
    assert main(["run", str(tmp_path / "job.json"), "--out", str(tmp_path / "out")]) == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))
    assert summary["peaks_m3s"]["10"] < 50 and "save it as UTF-8" in summary["warnings"][0]
