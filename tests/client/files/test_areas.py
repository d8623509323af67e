"""An area's curves and prices by its name, where its exchange splits."""

import datetime
import io
import zipfile

import pytest
from click.testing import CliRunner

from moran.cli import main
from moran.files import read_periods, read_published
from moran.files.day_report import day_report
from support.split_exchange import CURVES_HEAD, SPLITTING_HEAD

DAY = datetime.date(2030, 6, 1)
WEST = "中部・北陸・関西・中国・四国・九州"


def rows(period, part, *points):
    return "".join(f"20300601,{period},{point},{part}\n" for point in points)


SYSTEM = ("0.00,10,100", "5.00,40,100", "9.00,120,80", "999.00,120,80")
CURVES = CURVES_HEAD + "".join(
    [
        rows(1, "", *SYSTEM),
        rows(2, "", *SYSTEM),
        rows(2, 0, "0.00,4,60", "5.00,34,60", "999.00,34,50"),
        rows(2, 1, "0.00,16,50", "9.00,96,40", "999.00,96,40"),
        rows(3, "", *SYSTEM),
        # The parts export 20 to Tokyo, which is more than Tokyo bids at any price.
        rows(3, 0, "0.00,2,45", "5.00,12,45", "999.00,12,40"),
        rows(3, 1, "0.00,2,55", "5.00,2,55", "9.00,52,50", "999.00,52,50"),
    ]
)
SPLITTING = SPLITTING_HEAD + "".join(
    [
        *(rows(period, "", "システムプライス") for period in (1, 2, 3)),
        rows(2, 0, WEST),
        rows(2, 1, "北海道・東北・東京"),
        rows(3, 0, WEST),
        rows(3, 1, "北海道・東北"),
    ]
)
SUMMARY = (
    "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh),エリアプライス東京(円/kWh),"
    "エリアプライス関西(円/kWh)\n2030/06/01,1,1000,8.5,9.5,7.5\n"
)
OMIE = (
    "Hora;Fecha;Pais;Unidad;Tipo Oferta;Energía Compra/Venta;Precio Compra/Venta;"
    "Ofertada (O)/Casada (C);\n"
) + "".join(
    f"{hour};02/01/2030;{area};;{side};{size},0;5,00;O;\n"
    for hour, area, size in ((1, "MI", 10), (2, "ES", 7), (2, "PT", 3), (3, "MI", 11))
    for side in "CV"
)


def of_day(periods):
    return day_report(periods, {label: bids.report() for label, bids in periods.items()})


@pytest.mark.parametrize("area", ["Tokyo", "tōkyō", "東京"])
@pytest.mark.parametrize("order", [1, -1])
def test_each_period_takes_the_curves_of_the_part_that_holds_the_area(read, steps, area, order):
    periods = read([CURVES, SPLITTING.encode("cp932")][::order], read_periods, area=area)
    assert [steps(bids)["2030-06-01 supply"] for bids in periods.values()][:2] == [
        {0: 10, 5: 30, 9: 80},
        {0: 16, 9: 80},
    ]
    assert [bids.splits for bids in periods.values()] == [
        (),
        ((DAY, "part"),),
        ((DAY, "stand_in"),),
    ]
    kansai = read([CURVES, SPLITTING], period=2, area="Kansai")
    assert steps(kansai)["2030-06-01 supply"] == {0: 4, 5: 30}


def test_an_area_alone_gets_what_the_other_parts_leave_and_says_so(read, steps):
    periods = read([CURVES, SPLITTING], read_periods, area="Tokyo")
    assert steps(periods["3"]) == {
        "2030-06-01 demand": {5: 10},
        "2030-06-01 supply": {0: 6 + 10, 5: 20, 9: 30},
    }
    report = of_day(periods)
    (notice,) = report.notices
    assert (notice.code, notice.periods, notice.dates) == ("curves_stand_in", ("3",), (DAY,))
    assert "the system's curves less those of the other areas stand in" in notice.message
    assert report.rows_read + sum(report.rows_skipped.values()) == CURVES.count("\n") - 1


def test_parts_that_do_not_add_up_leave_the_system_to_stand_in(read, steps):
    bids = read([CURVES.replace("5.00,12,", "4.00,12,"), SPLITTING], period=3, area="Tokyo")
    assert steps(bids) == steps(read(CURVES, period=3))
    assert "so the system's curves stand in" in bids.notices[0].message


def test_the_files_may_come_in_one_archive_and_need_no_area(read):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("spot_bid_curves_20300601.csv", CURVES)
        archive.writestr("spot_splitting_areas_20300601.csv", SPLITTING)
    assert read(packed.getvalue(), period=2, area="Tokyo").splits == ((DAY, "part"),)
    assert read(packed.getvalue(), period=2).curves == read(CURVES, period=2).curves


@pytest.mark.parametrize(
    ("splitting", "cause"),
    [
        (SPLITTING.replace("20300601", "20300602"), "needs spot_splitting_areas_20300601.csv"),
        (SPLITTING.replace(rows(2, 1, "北海道・東北・東京"), ""), "period 2 of 2030-06-01 has"),
        (SPLITTING.replace("・東京", "・東亰"), "line 6: エリアグループ"),
        (SPLITTING.replace("・東京", "・東京・九州"), "contradicts another part"),
        (SPLITTING.replace("・東京,1", "・東京,"), "line 6: 分断エリア連番 is empty"),
    ],
)
def test_a_missing_or_faulty_splitting_file_is_named(refusal, splitting, cause):
    assert cause in refusal([CURVES, splitting], period=2, area="Tokyo")


def test_a_number_gets_a_warning_and_an_unknown_name_an_error(read, refusal):
    assert [one.code for one in read(CURVES, period=2, area=1).notices] == ["area_is_number"]
    assert "no area 'Osaka'; --area takes Hokkaido" in refusal(CURVES, area="Osaka")
    assert "has no bids" in refusal(SPLITTING, area="Tokyo")


def test_the_summary_gives_the_areas_price_or_the_systems(read, refusal):
    for area, price in ((None, 8.5), ("system", 8.5), ("Tokyo", 9.5), ("関西", 7.5)):
        assert read(SUMMARY, read_published, area=area) == {DAY: price}
    assert "price of Kyushu" in refusal(SUMMARY, reader=read_published, area="Kyushu")
    assert read("date,price ES,price PT\n2030-06-01,1,2", read_published, area="pt") == {DAY: 2}


@pytest.mark.parametrize(("area", "own"), [("ES", 7), ("pt", 3)])
def test_an_iberian_area_takes_the_joint_curves_where_nothing_split(read, steps, area, own):
    periods = read(OMIE, read_periods, area=area)
    assert [steps(bids)["2030-01-02 supply"][5] for bids in periods.values()] == [10, own, 11]
    assert [len(bids.splits) for bids in periods.values()] == [0, 1, 0]


def test_without_an_area_the_periods_that_split_are_named(read, refusal):
    notices = of_day(read(OMIE, read_periods)).notices
    (notice,) = (one for one in notices if one.code == "split_periods_left_out")
    assert (notice.periods, notice.dates) == (("2",), (datetime.date(2030, 1, 2),))
    assert "--area ES or --area PT" in notice.message
    assert "split" not in " ".join(read(OMIE, period=1).report().suspect)
    assert "--area takes ES, PT, MI, not 'FR'" in refusal(OMIE, area="FR")


def test_one_notice_names_the_split_periods_of_all_files(read):
    days = [datetime.date(2030, 1, day) for day in range(1, 31)]
    files = [OMIE.replace("02/01/2030", f"{day:%d/%m/%Y}") for day in days]
    notices = of_day(read(files, read_periods)).notices
    (notice,) = (one for one in notices if one.code == "split_periods_left_out")
    assert (notice.periods, notice.dates) == (("2",), tuple(days))


def test_the_report_of_a_push_counts_split_periods_as_gaps(tmp_path):
    (tmp_path / "omie.csv").write_text(OMIE)
    line = ["push", "spain", str(tmp_path / "omie.csv"), "--each-period", "--dry-run"]
    assert "gaps     some periods of 1 day" in CliRunner().invoke(main, line).output
    assert "gaps     none" in CliRunner().invoke(main, [*line, "--area", "ES"]).output
