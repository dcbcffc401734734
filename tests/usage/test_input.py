import gzip
import random
import sqlite3

import pytest

MODEL = "0.3::ort('Köln').\n0.5::b.\nc :- ort('Köln'), b.\nquery(c).\n"
TABLE = "from,to,p\nKöln,b,0.5\nb,7,0.25\n"


@pytest.mark.parametrize(
    "saved",
    [MODEL.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")]
    + [MODEL.replace("\n", end).encode() for end in ("\r\n", "\r")],
)
def test_a_model_as_people_save_it(haply, saved):
    assert haply.answers(haply.write("m.pl", saved), "-q", "ort(_)") == {"ort('Köln')": 0.3}


@pytest.mark.parametrize(
    ("pasted", "cause"),
    [
        (MODEL.replace(" ", "\N{NO-BREAK SPACE}"), "space"),
        (MODEL.replace("'", "\N{RIGHT SINGLE QUOTATION MARK}"), "quot"),
        (MODEL[:-2], "full stop"),
    ],
)
def test_a_pasted_model_runs_or_the_cause_is_named(haply, pasted, cause):
    haply.write("m.pl", pasted)
    try:
        assert haply.answers("m.pl") == {"c": 0.15}
    except AssertionError:
        assert cause in haply.error("m.pl")["message"]


def test_another_code_page_is_not_misread(haply):
    assert "code page" in haply.error(haply.write("m.pl", "city('Київщина').".encode("cp1251")))["message"]


def test_several_syntax_errors_come_in_one_run(haply):
    errors = haply.run(haply.write("m.pl", "a :- .\nb.\nc(.\nd e.\n"), status=1).stderr
    assert [line.split(":")[1] for line in errors.splitlines() if ": error:" in line] == ["1", "3", "4"]


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("cp1252"),
        gzip.compress(TABLE.encode(), mtime=0),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", " "),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace("Köln", '"Köln"'),
        TABLE.replace("\n", "\r\n\r\n"),
        TABLE.split("\n", 1)[1],
        "Links of 2020\n\n" + TABLE,
    ],
)
def test_a_table_as_people_save_it(haply, saved):
    answers = haply.answers("--facts", "e=" + haply.write("t.csv", saved), "-q", "e(_,_)", input="")
    assert answers == {"e('Köln',b)": 0.5, "e(b,7)": 0.25}


@pytest.mark.parametrize("row", ["c,0.5", "c,d,1.5", "c,d,high"])
def test_a_bad_row_is_named(haply, row):
    error = haply.error("--facts", "e=" + haply.write("t.csv", f"{TABLE}{row}\n"), "-q", "e(_,_)", input="")
    assert (error["file"], error["line"]) == ("t.csv", 4)


def test_sqlite_with_awkward_names(haply):
    with sqlite3.connect(haply.folder / "d.db") as database:
        database.executescript(
            """create table "a""; drop" (name, prob); insert into "a""; drop" values ('it''s', 0.25);"""
        )
    haply.write(
        "m.pl", """:- use_module(library(db)). :- sqlite_load('d.db'). P::q :- 'a"; drop'('it''s',P). query(q)."""
    )
    assert haply.answers("m.pl") == {"q": 0.25}


def test_modules_keep_their_own_predicates(haply):
    haply.write("lib.pl", ":- module(lib, [shown/0]). 0.25::hidden. shown :- hidden.")
    haply.write("m.pl", ":- use_module('lib.pl'). 0.5::hidden. both :- shown, hidden. query(both).")
    assert haply.answers("m.pl") == {"both": 0.125}


@pytest.mark.parametrize(
    "goal",
    ["consult('x.pl')", "use_module('x.py')", "load_facts(e,'x.pl')", "csv_load('x.pl',e)", "sqlite_load('x.pl')"],
)
@pytest.mark.parametrize("form", [":- {}.", "q :- {}. query(q)."])
def test_a_safe_model_reads_no_file(haply, goal, form):
    haply.write("x.pl", "a.")
    haply.write("x.py", "")
    assert (
        "safe"
        in haply.error(haply.write("m.pl", ":- use_module(library(db)).\n" + form.format(goal)), "--safe")["message"]
    )


def test_a_safe_example_reads_no_file(haply):
    haply.write("x.pl", "evidence(a).")
    words = ["lfi", haply.write("m.pl", "t(_)::a."), haply.write("e.pl", ":- consult(x)."), "--safe"]
    assert "safe" in haply.error(*words)["message"]


@pytest.mark.parametrize(
    ("fact", "query", "value"),
    [
        ("0.25 :: e( a , 'B c',\n 3, 1.5, \"s\") .", "e(a,'B c',3,1.5,\"s\")", 0.25),
        ("e(-1,- a).", "e(-1,-(a))", 1),
        ("0.25::e(a). not(e(b)). e(b).", "e(b)", 0),
        ("0.25::e(a). ':-'(f,g). g.", "f", 1),
        ("0.5::e(a). 0.5::e(a).", "e(a)", 0.75),
        (":- assertz(e(b)), asserta(e(a)). q(L) :- findall(X,e(X),L).", "q([a,b])", 1),
    ],
)
def test_facts_that_look_flat(haply, fact, query, value):
    for words in (), ("--without", "flat-facts"):
        assert list(haply.answers(haply.write("m.pl", fact), "-q", query, *words).values()) == [value]


def test_flat_facts_are_read_as_the_parser_reads_them(haply):
    dice = random.Random(1)
    flat = ["a", "'B c'", "7", "2.5e3", '"s"', "0'a", "not", "mod", "table", "`ab`", "!", "'[]'"]
    for pool, fires in (flat, True), (["-1", "f(a)", "[]", "not a", "a mod b", "- 1", "+"], False):
        labels = ["", "0.5::", "1.0e-15 :: ", "1.0::"]
        facts = [f"{dice.choice(labels)}e({dice.choice(flat)}, {dice.choice(pool)})." for _ in range(200)]
        words = [haply.write("m.pl", "\n".join(facts)), "-q", "e(_,_)", "--stats"]
        quick, plain = haply.run(*words), haply.run(*words, "--without", "flat-facts")
        assert quick.stdout == plain.stdout
        assert ("flat-facts" in quick.stderr, "flat-facts" in plain.stderr) == (fires, False)


@pytest.mark.parametrize(
    "separator",
    ["\n---\n", "\n\t ------ next one\n", " --- ", "\r\n---\r\n\r\n", "\n/*\n---\n*/ evidence(b).\n--- % it's\n"],
)
def test_examples_may_be_parted_in_several_ways(haply, separator):
    haply.write("e.pl", separator.join(["evidence(a).", "evidence(\\+a).", "evidence(a,X) :- v(X). v(false)."]))
    assert haply.answers("lfi", haply.write("m.pl", "t(_)::a. b."), "e.pl") == {"a": pytest.approx(1 / 3, rel=1e-4)}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--", "three dashes"),
        ("=====", "three dashes"),
        ("evidense(a).", "evidense/1"),
        ("evidence(a,true,1).", "evidence/3"),
        ("a.", "a/0"),
        ("obsrve(X) :- X = a.", "obsrve/1"),
    ],
)
def test_nothing_in_the_examples_is_passed_over(haply, line, words):
    error = haply.error(
        "lfi", haply.write("m.pl", "t(_)::a."), haply.write("e.pl", f"evidence(a).\n{line}\nevidence(a).\n")
    )
    assert words in error["message"]
    assert error["line"] == 2


def test_many_names_in_a_large_file(haply):
    haply.write("m.pl", "".join(f"0.5::e(a{i}, 'B{i // 2}').\n" for i in range(20000)))
    haply.write("t.csv", "".join(f'a{i},"B""{i // 2}",0.5\n' for i in range(20000)))
    assert haply.answers("m.pl", "--facts", "t=t.csv", "-q", "e(_,'B9999')", "-q", "t(a19999,_)") == {
        "e(a19998,'B9999')": 0.5,
        "e(a19999,'B9999')": 0.5,
        "t(a19999,'B\"9999')": 0.5,
    }
