"""Agencies' layouts: the public files, and synthetic siblings of them."""

import datetime as dt
import json
import re

import openpyxl
import pandas as pd
import pytest
import xlwt

from sdh_plugin.core.records.inspection import inspect_record
from sdh_plugin.core.runtime.errors import InputError

CFS = 0.028316846592


def read(path, text=None, encoding="utf-8", **options):
    if text is not None:
        path.write_bytes(text.encode(encoding))
    return inspect_record(path, options)[0]


# Each file's values as a pattern finds them, with no table reader.
PUBLIC = {
    "ea_wiski/0130TH.csv": (r"^\d\d/\d\d/\d{4} 09:00:00,([\d.]+),", 1),
    "hydat/02GA047.csv": (r"^02GA047,1,[\d/]+,([\d.]+)", 1),
    "hydat/04JD005_Daily_Flow_ts.csv": (r"^04JD005,1,[\d/]+,([\d.]+)", 1),
    "nrfa_csv/1001.csv": (r"^[\d-]{10},([\d.]+)", 1),
    "usgs_rdb/03335500_instantaneous.txt": (r"\tE[SD]T\t(\d+)", CFS),
    "usgs_rdb/RDB1Example.txt": (r"^USGS\t\d+\t[\d-]+\t(\d+)", CFS),
    "usgs_rdb/waterservices_peaks.txt": (r"^USGS\t\d+\t[\d-]+\t[\d:]*\t(\d+)", CFS),
    "waterml/WaterML2Example.xml": (r"<wml2:value>([\d.]+)<", CFS),
    "winfap/37017.AM": (r"^\d\d \w{3} \d{4}, +([\d.]+),", 1),
    "zrxp_lfu_hzb/Q-Tagesmittel-207373.csv": (r"^[\d.]{10} 00:00:00 +; *([\d,]+)", 1),
    "zrxp_lfu_hzb/donauwoerth.dat": (r"^\d{12} ([\d.]+)", 1),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_public_files(data, name):
    path, (pattern, unit) = data / "formats" / name, PUBLIC[name]
    values = [unit * float(text.replace(",", ".")) for text in re.findall(pattern, path.read_text("latin-1"), re.M)]
    facts = read(path)
    assert facts["count"] == len(values)
    assert [facts["max_m3s"], facts["mean_m3s"]] == pytest.approx([max(values), sum(values) / len(values)])


def test_public_workbook(data):
    path = data / "formats/arpae_dext3r/Rubiera_SS9.xlsx"
    rows = pd.DataFrame(list(openpyxl.load_workbook(path).worksheets[0].values)[7:]).dropna()
    facts = read(path)
    assert (facts["count"], facts["max_m3s"], facts["start"]) == (len(rows), rows[2].max(), rows[0].min().isoformat())
    assert not facts["warnings"]


def test_public_files_that_need_a_word_more(data, tmp_path):
    two, stage = data / "formats/usgs_json/waterservices_iv.txt", next((data / "formats/gkd_bayern").iterdir())
    with pytest.raises(InputError, match=r'"station".*01491000, 01645000'):
        read(two)
    facts = read(two, station="1491000")
    assert (facts["count"], facts["max_m3s"], facts["start"]) == (5, pytest.approx(974 * CFS), "2019-02-14T05:00:00")
    with pytest.raises(InputError, match=r'water levels.*"rating"'):
        read(stage)
    (tmp_path / "rating.csv").write_text("level_m,discharge_m3s\n0,0\n2,100\n")
    assert read(stage, rating=str(tmp_path / "rating.csv"))["max_m3s"] == pytest.approx(47.5)


GRDC = "# Title: GRDC STATION DATA FILE\n# Catchment area (km²): 1030.0\n# Altitude (m ASL): 12\n# Unit: m³/s\n# DATA\n"
ZRXP = "#SANR1|*|SNAMESynthetic|*|\n#CNAME{}|*|CUNIT{}|*|RINVAL9000|*|\n#LAYOUT(timestamp,value,status)|*|\n"
ZRXP += "20010301000000 1500 200\n20010302000000 9000 255\n20010303000000 2500 200\n"
EHYD = (
    "Messstelle: ;Synthetic\nHZB-Nummer: ;1\n   01.01.1952 ;140,48\nExportzeitreihe: ;{},I,Mit\nEinheit: ;{}\nWerte:\n"
)
EHYD += "01.03.2001 00:00:00 ; 1,5\n02.03.2001 00:00:00 ;Lücke\n03.03.2001 00:00:00 ; 2,5\n"
WISKI = (
    "Station name,Synthetic\nParameter Type,{0}\nTime series unit,{1}\nTime stamp,Value[{1}],State,valid[%],Comments\n"
)
WISKI += (
    '01/03/2001 00:00:00,1.5,G,100,a 2" pipe, 3, 4\nmore, 5\n02/03/2001 00:00:00,---,M\n03/03/2001 00:00:00,2.5,G,100\n'
)
NRFA = "file,timestamp,2022-10-10T08:04:24\ndataType,id,gdf\ndataType,parameter,{}\ndataType,units,{}\n"
NRFA += "data,first,2001-03-01\n2001-03-01,1.5\n2001-03-02,,M\n2001-03-03,2.5\n"
HYDAT = (
    " ID,PARAM,Date,Value,SYM\n01AA001,{0},2001/03/01,1.5,B\n01AA001,{0},2001/03/02,,\n01AA001,{0},2001/03/03,2.5,\n"
)
WATERML = '<timeSeriesResponse xmlns="urn:x"><timeSeries><variableName>{}</variableName><unitCode>{}</unitCode><values>'
WATERML += '<value dateTime="2001-03-01">1.5</value><value dateTime="2001-03-03">2.5</value>'
WATERML += "</values></timeSeries></timeSeriesResponse>"
SIBLINGS = {
    "grdc": GRDC
    + "YYYY-MM-DD;hh:mm; Value\n2001-03-01;--:--; 1.500\n2001-03-02;--:--; -999.000\n2001-03-03;--:--; 2.500\n",
    "older grdc": GRDC + "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n2001-03-01;--:--; 1.500; -999.000; -999\n"
    "2001-03-02;--:--; -999.000; -999.000; -999\n2001-03-03;--:--; -999.000; 2.500; 900\n",
    "zrxp": ZRXP.format("Q", "l/s"),
    "ehyd": EHYD.format("Abfluss", "m³/s"),
    "ehyd with spaces": EHYD.format("Abfluss", "[m³/s]").replace(";", " "),
    "wiski": WISKI.format("Flow", "m³/s"),
    "nrfa": NRFA.format("Flow", "m3/s"),
    "hydat": HYDAT.format(1) + "01AA001,2,2001/03/01,7.1,\n",
    "waterml 1": WATERML.format("Streamflow", "m3/s"),
    "geojson": json.dumps(
        {"features": [{"properties": {"time": f"2001-03-0{d}", "q_m3s": q}} for d, q in ((1, 1.5), (3, 2.5))]}
    ),
}


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16"])
@pytest.mark.parametrize("name", SIBLINGS)
def test_siblings(tmp_path, name, encoding):
    facts = read(tmp_path / "q.txt", SIBLINGS[name].replace("\n", "\r\n"), encoding)
    assert (facts["count"], facts["mean_m3s"], facts["warnings"]) == (2, 2.0, [])
    assert (facts["start"], facts["end"]) == ("2001-03-01T00:00:00", "2001-03-03T00:00:00")


@pytest.mark.parametrize(
    "text",
    [
        ZRXP.format("W", "cm"),
        EHYD.format("Wasserstand", "cm"),
        WISKI.format("Stage", "mAOD"),
        WISKI.format("Rainfall", "mm"),
        NRFA.format("Stage", "m"),
        NRFA.format("Rainfall", "mm"),
        HYDAT.format(2),
        WATERML.format("Gage height", "ft"),
        WATERML.format("Temperature", "deg C"),
        "Tageswerte Wasserstand [cm]\nDatum;Mittelwert\n2001-03-01;94\n2001-03-02;95\n",
        "site_no\tdatetime\t7_00010_00003\n01\t2001-03-01\t4.5\n01\t2001-03-02\t5.5\n",
    ],
)
def test_other_quantities_are_never_discharges(tmp_path, text):
    with pytest.raises(InputError, match=r"water levels|is in mm|not seem to be a discharge"):
        read(tmp_path / "q.txt", text)


def test_a_second_zrxp_series_is_refused(tmp_path):
    with pytest.raises(InputError, match="several series"):
        read(tmp_path / "q.zrx", ZRXP.format("Q", "l/s") + ZRXP.format("W", "cm"))


def test_winfap_leaves_out_rejected_water_years(tmp_path):
    text = "[AM Details]\nYear Type,Water Year,Oct\n[END]\n[AM Rejected]\n2001,2002\n[END]\n[AM Values]\n"
    text += "13 Mar 2001, 1.5, .4\n21 Nov 2001, 90.0, 2.1\n04 Jun 2003, 80.0, 2.0\n04 Oct 2003, 2.5,-9999.000\n[END]\n"
    facts = read(tmp_path / "1.AM", text)
    assert (facts["count"], facts["mean_m3s"], facts["record_type"]) == (2, 2.0, "annual_maxima")
    assert "2001, 2002" in facts["warnings"][0]


def test_usgs_peaks_with_unknown_days_and_a_historic_flood(tmp_path):
    text = "agency_cd\tsite_no\tpeak_dt\tpeak_tm\tpeak_va\tpeak_cd\tgage_ht\n5s\t15s\t10d\t6s\t8s\t33s\t8s\n"
    for row in (
        "1889-00-00\t\t9000\t7,Bm\t",
        "1936-03-00\t\t100\tBd\t3.1",
        "1937-01-05\t\t\t\t3.0",
        "1938-02-05\t06:30\t300\t\t4.0",
    ):
        text += f"USGS\t01\t{row}\n"
    facts = read(tmp_path / "peaks.txt", text)
    assert (facts["count"], facts["max_m3s"]) == (2, pytest.approx(300 * CFS))
    assert "historic" in facts["warnings"][0]


def test_a_legacy_workbook(tmp_path):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY hh:mm")
    sheet = book.add_sheet("Q")
    for column, name in enumerate(("Zeit", "Abfluss [l/s]")):
        sheet.write(0, column, name)
    for row, flow in enumerate((1500, "Eis", 2500.5), 1):
        sheet.write(row, 0, dt.datetime(2001, 3, 2, row, 20), dated)
        sheet.write(row, 1, flow)
    book.save(str(tmp_path / "q.xls"))
    facts = read(tmp_path / "q.xls")
    assert (facts["count"], facts["max_m3s"], facts["end"]) == (2, pytest.approx(2.5005), "2001-03-02T03:20:00")


def test_rows_of_the_usgs_api_say_their_parameter(tmp_path):
    text = "monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure\n"
    for code, value, unit in (("00060", 100, "ft^3/s"), ("00065", 300, "ft")):
        text += "".join(f"USGS-01,{code},00003,2001-03-0{day},{value + day},{unit}\n" for day in (1, 2))
    facts = read(tmp_path / "q.csv", text)
    assert (facts["count"], facts["max_m3s"]) == (2, pytest.approx(102 * CFS))


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "q.xlsx"
    book.active.append(["About", "Edition 2"])
    for name, factor in (("Upper", 1), ("Lower", 2)):
        sheet = book.create_sheet(name)
        for row in (["Synthetic gauge"], [], ["Day", "Hour", "Q (m³/s)"]):
            sheet.append(row)
        for hour, flow in enumerate([1.234, 987, "#N/A", *[2.5] * 9]):
            sheet.append([dt.date(2001, 3, 2), dt.time(hour), flow * factor if flow != "#N/A" else flow])
        book.save(path)
        if factor == 1:
            facts = read(path)
            assert (facts["count"], facts["max_m3s"], facts["end"]) == (11, 987, "2001-03-02T11:00:00")
    with pytest.raises(InputError, match=r'"sheet".*"Upper", "Lower"'):
        read(path)
    assert read(path, sheet="lower")["max_m3s"] == 1974
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="readable Excel workbook"):
        read(path)


@pytest.mark.parametrize(
    "text", ['{"value": {"timeSer', "<html><p>Not found</p></html>", '<!DOCTYPE a [<!ENTITY b "c">]><a/>']
)
def test_broken_downloads(tmp_path, text):
    with pytest.raises(InputError, match="Download it again"):
        read(tmp_path / "q.txt", text)
