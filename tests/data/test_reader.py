import datetime
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spanlab import list_tables, read_returns
from spanlab.core.messages import SpanlabWarning
from spanlab.data.read.formats import decoding

MONTHS = pd.period_range("1999-11", periods=3, freq="M", name="date")
CLEAN = pd.DataFrame({"Food": [1.5, -2.25, 0.5], "Énergie": [np.nan, 3.0, -0.75]}, MONTHS)
PLAIN = "date,Food,Énergie\n1999-11,1.5,\n1999-12,-2.25,3\n2000-01,0.5,-0.75\n"


def read(content, **options):
    return read_returns(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def same(frame, expected=CLEAN):
    pd.testing.assert_frame_equal(frame, expected, check_column_type=False)


def dated(*dates):
    return "date,Food,Énergie\n{},1.5,\n{},-2.25,3\n{},0.5,-0.75\n".format(*dates)


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(rows, number_format="General"):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Returns")
    for row in rows:
        sheet.append(row)
    for cell in (cell for row in sheet for cell in row if isinstance(cell.value, float)):
        cell.number_format = number_format
    book.save(content)
    return content.getvalue()


def sheet_rows(scale):
    values = [
        [
            datetime.date(each.year, each.month, 28),
            *(None if np.isnan(x) else x * scale for x in row),
        ]
        for each, row in zip(MONTHS, CLEAN.to_numpy().tolist(), strict=True)
    ]
    return [
        ["My returns"],
        [],
        [None, "Date", *CLEAN],
        *([None, *row] for row in values),
        [],
        ["Source: made up"],
    ]


SPELLINGS = {
    "pandas": CLEAN.to_csv(),
    "pandas with row numbers": CLEAN.reset_index().to_csv(),
    "pandas with times": CLEAN.to_timestamp().tz_localize("Europe/Paris").to_csv(),
    "pandas to_string": CLEAN.to_string(),
    "R write.csv": (
        '"","date","Food","Énergie"\n'
        '"1",1999-11-30,1.5,NA\n'
        '"2",1999-12-31,-2.25,3\n'
        '"3",2000-01-31,0.5,-0.75\n'
    ),
    "R write.table": (
        '"Food" "Énergie"\n"Nov 1999" 1.5 NA\n"Dec 1999" -2.25 3\n"Jan 2000" 0.5 -0.75\n'
    ),
    "R write.table with commas": (
        '"Food","Énergie"\n"1999-11",1.5,NA\n"1999-12",-2.25,3\n"2000-01",0.5,-0.75\n'
    ),
    "fixed width with a blank": (
        "         Food  Énergie\n199911   1.50\n199912  -2.25     3.00\n200001   0.50    -0.75\n"
    ),
    "quoted decimal commas": (
        'date,Food,Énergie\n1999-11,"1,5",#N/A\n1999-12,"−2,25",3\n2000-01,"0,5","(0,75)"'
    ),
    "a separator line": "sep=;\n" + PLAIN.replace(",", ";"),
    "a wrapped header": PLAIN.replace("Food,Énergie", '"Food\n","\nÉnergie"'),
    "a trailing minus": PLAIN.replace("-2.25", "2.25-"),
    "a row of units": PLAIN.replace("Énergie\n", "Énergie\n,%,%\n"),
    "a summary below": PLAIN + "Mean,-0.08,1.13\n",
    "a dated title": "2024-01-31,,\n\n" + PLAIN,
    "a blank row and a note within": PLAIN.replace("\n2000", "\n\nNew century\n2000"),
    "a repeated header": PLAIN.replace("\n2000", "\ndate,Food,Énergie\n2000"),
    "dates last": CLEAN.assign(date=MONTHS).to_csv(index=False),
    "month then year": (
        "Month,Year,Food,Énergie\nNov,1999,1.5,.\nDec,1999,-2.25,3\nJan,2000,0.5,-0.75\n"
    ),
    "two-digit years": dated("Nov-99", "Dec-99", "Jan-00"),
    "short US dates": dated("11/30/99", "12/31/99", "1/31/00"),
    "Stata": dated("1999m11", "1999m12", "2000m1"),
    "German names": dated("Nov. 1999", "Dez 1999", "Januar 2000"),
    "day numbers": dated(36494, 36525, 36556),
    "mixed spellings": dated("1999-11-30", "31/12/1999", "31 Jan 2000"),
    "UTF-16 with no mark": PLAIN.encode("utf-16-le"),
    "gzip": gzip.compress(PLAIN.encode(), mtime=0),
    "zip": zipped(**{"__MACOSX/._a.csv": "\0", "readme.txt": "Hello", "a.CSV": PLAIN}),
    "workbook": workbook(sheet_rows(1)),
    "workbook in percent": workbook(sheet_rows(0.01), "0.00%"),
    "workbook with a decorative sign": workbook(sheet_rows(1), '0.00"%"'),
}
REFUSALS = {
    "a mistyped date": (dated("1999-11", "1999-l2", "2000-01"), "line 3: '1999-l2' is not a date"),
    "a mistyped first date": (
        dated("199-11", "1999-12", "2000-01"),
        "line 2: '199-11' is not a date",
    ),
    "a mistyped last date": (
        dated("1999-11", "1999-12", "200001x"),
        "line 4: '200001x' is not a date",
    ),
    "no date": (dated("1999-11", "", "2000-01"), "line 3: the row has numbers but no date"),
    "no such month": (dated("199911", "199913", "200001"), "line 3: '199913' is not a real date"),
    "day or month": (dated("01/02/2000", "03/04/2000", "05/08/2000"), "line 2.*dayfirst"),
    "a date twice": (dated("1999-11", "1999-12", "1999-12"), "line 4.*repeated="),
    "a word": (PLAIN.replace("-2.25", "closed"), "line 3: 'closed'.*missing="),
    "a text column": (
        CLEAN.assign(Note=["ok", "late", "ok"]).to_csv(),
        "column 'Note' holds text.*columns=",
    ),
    "cut in a row": (PLAIN[:-8], "line 4.*cut short.*pad_short_rows"),
    "cut in a date": (PLAIN[:-13], "line 4"),
    "an extra cell": (PLAIN.replace(",3\n", ",3,7\n"), "line 3: the row has 4 cells"),
    "bare decimal commas": ("date,Food\n1999-11,1,5\n1999-12,2,5\n", "line 2.*header has 2"),
    "thousands or decimals": ('date,Food\n1999-11,"1,500"\n1999-12,"2,250"\n', "line 2.*decimal="),
    "a name twice": (PLAIN.replace("Énergie", "Food"), "line 1.*'Food' twice"),
    "an open quote": (PLAIN.replace(",3", ',"3'), "line 3: a quotation mark"),
    "a web page": ("<html>1999-11,1", "web page"),
    "empty": ("", "no table"),
    "dates across": (CLEAN.T.to_csv(), "transpose"),
    "a cut zip": (zipped(a=PLAIN)[:-30], "archive is damaged"),
    "an old workbook": (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
    "an uncalculated formula": (
        workbook([["date", "A"], ["1999-11", 1.5], ["1999-12", "=B2*2"]]),
        "sheet 'Returns', line 3.*formula",
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_ordinary_files_give_the_same_frame(name):
    same(read(SPELLINGS[name]))


@pytest.mark.parametrize("name", REFUSALS)
def test_doubtful_files_are_refused_with_the_cause_and_the_line(name):
    content, message = REFUSALS[name]
    with pytest.raises(ValueError, match=message):
        read(content)


def test_each_way_out_works():
    def settled(name, **options):
        return read(REFUSALS[name][0], **options)

    assert str(settled("day or month", dayfirst=True).index[0]) == "2000-02"
    assert settled("a date twice", repeated="last")["Food"].tolist() == [1.5, 0.5]
    assert settled("a word", missing=["closed"])["Food"].isna().sum() == 1
    same(settled("a text column", columns=["Food", "Énergie"]))
    assert settled("cut in a row", pad_short_rows=True).shape == (3, 2)
    assert [settled("thousands or decimals", decimal=mark).iloc[0, 0] for mark in ",."] == [
        1.5,
        1500,
    ]


def test_units_scale_only_what_has_no_percent_sign():
    assert read("date,A,B\n2000-01,0.015,1.5%", units="decimal").iloc[0].tolist() == [1.5, 1.5]


def test_names_that_are_numbers_and_other_alphabets_survive():
    assert read("date,10001,1999\n2000-01,1.5,2\n2000-02,1.5,2\n2000-03,1,2").columns.tolist() == [
        "10001",
        "1999",
    ]
    russian = "Доходность отраслей экономики за месяц\nДата;Нефть;Металлы\n2000-01;1,5;2"
    with pytest.warns(SpanlabWarning, match="cp1251"):
        assert read(russian.encode("cp1251")).columns.tolist() == ["Нефть", "Металлы"]


@pytest.mark.parametrize(
    ("dates", "frequency"),
    [
        (("1999", "2000", "2001"), "Y"),
        (("1999Q4", "2000Q1", "2000Q2"), "Q"),
        (("1999-12-31", "2000-03-31", "2000-06-30"), "Q"),
    ],
)
def test_years_and_quarters_become_periods(dates, frequency):
    assert read(dated(*dates)).index.equals(pd.period_range("1999-12", periods=3, freq=frequency))


def test_a_table_is_chosen_by_number_or_title():
    text = "Value weighted\n" + PLAIN + "\nEqual weighted\n" + PLAIN.replace("1.5", "9")
    assert list_tables(io.StringIO(text))[["title", "line", "rows"]].to_numpy().tolist() == [
        ["Value weighted", 3, 3],
        ["Equal weighted", 9, 3],
    ]
    assert [read(text, table=each).iloc[0, 0] for each in (None, 1, "EQUAL")] == [1.5, 9, 9]
    with pytest.raises(ValueError, match="no table 2.*'Equal weighted'"):
        read(text, table=2)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped(a=content)])
def test_the_size_limit_counts_unpacked_bytes(monkeypatch, pack):
    monkeypatch.setattr(decoding, "MOST_BYTES", 10**6)
    with pytest.raises(ValueError, match="over 1 MB"):
        read(pack(b"0" * (10**6 + 1)))


@settings(max_examples=120)
@given(st.data())
def test_a_random_frame_in_a_random_spelling_reads_back(data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    rng = np.random.default_rng(data.draw(st.integers(0, 10**6)))
    index = pd.period_range(
        f"{rng.integers(1926, 2020)}-{rng.integers(1, 13):02}",
        periods=pick(2, 5, 40),
        freq="M",
        name="date",
    )
    names = rng.choice(
        ["Food", "Énergie", "Lo 10", "US$", "a,b", "x;y", "May", "1"], pick(1, 2, 5), replace=False
    ).tolist()
    frame = pd.DataFrame(rng.normal(0, 5, (len(index), len(names))).round(2), index, names)
    frame.iloc[1:] = frame.iloc[1:].mask(rng.random((len(index) - 1, len(names))) < 0.1)
    mark, point, padding = pick(",", ";", "\t"), pick(".", ","), pick("", "  ")
    negative, sign, absent = (
        pick("-{}", "−{}", "({})"),
        pick("", "%"),
        pick("", "NA", "#N/A", ".", "-99.99", "-999", "-99"),
    )
    layout = pick("%Y%m", "%Y%m%d", "%Y-%m", "%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y", "%b %Y", "%YM%m")

    def number(value):
        text = (
            absent
            if np.isnan(value)
            else (negative if value < 0 else "{}").format(f"{abs(value):.2f}{sign}")
        )
        return text if text == "." else text.replace(".", point)

    quote_all, trailing = pick(False, True), pick("", 2 * mark)
    rows = [
        [period.to_timestamp(how="end").strftime(layout), *map(number, row)]
        for period, row in frame.iterrows()
    ][:: pick(1, -1)]
    lines = [
        mark.join(f'"{cell}"' if quote_all or mark in cell else padding + cell for cell in row)
        + trailing
        for row in [[pick("", "Date"), *names], *rows]
    ]
    text = pick("\n", "\r\n", "\r").join(
        [
            *pick([], ["Returns, 1926 to 2020", ""]),
            *lines,
            *pick([], [""], ["", "Copyright 2020 nobody"]),
        ]
    )
    same(
        read(text.encode(pick("utf-8", "utf-8-sig", "utf-16", *(["cp1252"] * ("−" not in text))))),
        frame,
    )


@pytest.mark.filterwarnings("ignore::spanlab.core.messages.SpanlabWarning")
@settings(max_examples=300)
@given(
    st.sampled_from(sorted(SPELLINGS)),
    st.lists(
        st.tuples(st.integers(0, 10**4), st.integers(0, 6), st.binary(max_size=3)),
        min_size=1,
        max_size=3,
    ),
)
def test_damaged_bytes_give_a_frame_or_our_own_error(name, edits):
    content = bytearray(
        SPELLINGS[name].encode() if isinstance(SPELLINGS[name], str) else SPELLINGS[name]
    )
    for place, length, patch in edits:
        content[place % len(content) : place % len(content) + length] = patch
    try:
        outcome = read(bytes(content))
    except ValueError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert outcome.startswith(
            (
                "The file: line ",
                "The file: sheet ",
                "The file: it",
                "The file: the ",
                "The file: no table",
            )
        )
    else:
        assert outcome.index.is_monotonic_increasing
        assert (outcome.dtypes == "float64").all()


def test_the_samples_of_saved_files(test_files):
    clean = read_returns(test_files / "inputs/clean.csv")
    same(clean, pd.read_csv(test_files / "inputs/clean.csv", index_col=0).set_axis(clean.index))
    for path in sorted((test_files / "inputs/same").iterdir()):
        same(read_returns(path), clean)
    for path in sorted((test_files / "inputs/refused").iterdir()):
        with pytest.raises(ValueError, match=rf"{path.name}: line \d+"):
            read_returns(path)


@pytest.mark.slow
def test_every_publishers_file_reads_and_layouts_agree(test_files):
    frames = {
        path.relative_to(test_files / "data").as_posix(): read_returns(path)
        for path in test_files.glob("data/*/*")
    }
    assert min(len(frame) for frame in frames.values()) > 500
    same(frames["layouts/12_Industry_Portfolios.txt"], frames["library/12_Industry_Portfolios.csv"])
    same(
        frames["layouts/10_Industry_Portfolios_CSV.zip"],
        frames["library/10_Industry_Portfolios.csv"],
    )
    assert frames["library/49_Industry_Portfolios.csv"]["Hlth"].first_valid_index() == pd.Period(
        "1969-07"
    )
