"""One table, saved in many ways."""

import io

import numpy as np
import pandas as pd
import pytest

from fem_squirm import limits
from fem_squirm.errors import InputError
from fem_squirm.io.tables import Layout, read_table

MODES = Layout(("t",), "alpha")
CLEAN = "t,alpha_1,alpha_2\n0,1.5,-0.001\n2.5,-0.25,20\n"
ROWS = [[0, 1.5, -0.001], [2.5, -0.25, 20]]
BODY = CLEAN.partition("\n")[2]


def numpy_text(**options):
    text = io.StringIO()
    np.savetxt(text, ROWS, **options)
    return text.getvalue()


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian": CLEAN.encode("utf-16-be"),
    "code page": ("Données à 20 °C\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "commas and spaces": CLEAN.replace(",", " , "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 't,alpha_1,alpha_2\n0,"1,5","-0,001"\n"2,5","-0,25",20\n',
    "fortran": " T ALPHA_1 ALPHA_2\n 0.0D+00 1.5D0 -1.0D-3\n 2.5d0 -.25 0.2+002\n",
    "minus sign": CLEAN.replace("-", "−"),
    "titles": "Run 3, of 2024\n2024\n\n" + CLEAN + "\nend of data\n",
    "comments": "# t and alpha_1\n% more\n" + CLEAN.replace("001\n", "001 # start\n! halfway\n"),
    "empty rows": CLEAN.replace("\n", ",,\n,,,,\n\n"),
    "order and case": "Alpha2,TIME,ALPHA 1\n-0.001,0,1.5\n20,2.5,-0.25\n",
    "greek and units": "t (rad),α₁ [-],alpha(2)\n" + BODY,
    "row of units": "t,alpha_1,alpha_2\nrad,-,-\n" + BODY,
    "no header": BODY,
    "title and no header": "My best stroke\n" + BODY,
    "matlab": BODY.replace("\n", ";\n"),
    "numpy": numpy_text(),
    "numpy header": numpy_text(header="t, alpha_1, alpha_2"),
    "numpy header in another order": "# alpha_2 t alpha_1\n-0.001,0,1.5\n20,2.5,-0.25\n",
    "pandas index": pd.DataFrame(ROWS, columns=["t", "alpha_1", "alpha_2"]).to_csv(),
}


@pytest.fixture
def read(tmp_path):
    def read(content, *layouts):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, *layouts)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(read, form):
    table = read(FORMS[form], MODES)
    assert np.transpose([table["t"], table["alpha_1"], table["alpha_2"]]).tolist() == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("t,alpha_1\n", "no rows of numbers"),
        (b"PK\x03\x04", "workbook"),
        (bytes(range(256)), "not a text file"),
        (CLEAN.replace("20", "NaN"), "line 3, column alpha_2: 'NaN' is not a finite"),
        (CLEAN.replace("20", "1e999"), "not a finite"),
        (CLEAN.replace("20", "2_0"), "not a finite"),
        (CLEAN.replace("1.5", ""), "line 2, column alpha_1: the value is missing"),
        (CLEAN.replace("1.5", "").replace(",", "\t"), "line 2"),
        (CLEAN.replace("2.5", "#DIV/0!"), "line 3, column t"),
        (CLEAN.replace("2.5", "#N/A"), "line 3, column t"),
        (BODY.replace("1.5", "x"), "line 1, column 2"),
        (CLEAN + "3,4\n", "line 4 has 2 values"),
        (CLEAN.replace(".", ","), "line 2 has 5 values"),
        (CLEAN + "second run\n3,4,5\n", "line 4: 'second run' is not a row"),
        (CLEAN.replace("alpha_2", "alpah_2"), "unknown column 'alpah_2'"),
        (CLEAN.replace("alpha_2", "Alpha1"), "alpha_1 appears twice"),
        (CLEAN.replace("alpha_", "B"), "the header is `t, B1, B2`"),
        ("# " + CLEAN.replace("alpha_", "B"), "the header is `t, B1, B2`"),
        ("t;alpha_1\n0;1,5\n1.000;2\n", "both decimal commas"),
        ("t\talpha_1\n0\t1,500\n1\t2\n", "may be a decimal mark or separate thousands"),
        ("1,0.5\n", "ambiguous without a header"),
        ("1\n2\n", "do not fit"),
        (",".join(["1"] * 3000), "the limit is 2048 modes"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, MODES)


def test_the_header_chooses_the_layout_and_other_columns_are_passed_over(read):
    means, signal = Layout(("pe", "mean_uptake")), Layout(("t", "uptake"))
    table = read("source,Mean uptake,Pe\nTable I,1.33,5\n", signal, means)
    assert table.layout is means and table["pe"].tolist() == [5]
    with pytest.raises(InputError, match="ambiguous without a header"):
        read("5,1.33\n30,2.19\n", signal, means)


def test_the_digits_given_are_known(read):
    table = read("x;y\n1,33;0\n1,330;0\n2;0\n1,2D3;0\n5e-3;0\n", Layout(("x", "y")))
    assert table.rounding("x").tolist() == [0.005, 0.0005, 0.5, 50, 0.0005]


def test_the_first_rows_of_a_headerless_table_choose_its_limit(tmp_path):
    short = Layout(("t",), "alpha", 3, fits=lambda rows: rows[0, 0] == 0)
    long = Layout(("t", "mu0", "mu"), fits=lambda rows: rows[0, 0] == 1)
    file = tmp_path / "a.csv"
    file.write_text("1,2,3\n" * 9)
    assert len(read_table(file, short, long)["mu"]) == 9
    file.write_text("0,2,3\n" * 9 + "never read,1\n")
    with pytest.raises(InputError, match="the limit is 3 rows"):
        read_table(file, short, long)


def test_limits(read, tmp_path):
    with pytest.raises(InputError, match="the limit is 3 rows"):
        read("1,2\n" * 4, Layout(("x", "y"), max_rows=3))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="too large"):
        read_table(tmp_path / "huge.csv", MODES)
