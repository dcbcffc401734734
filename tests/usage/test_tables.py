import json
import sqlite3

import pytest

EDGES = {"t(a,b)": 0.5, "t(b,c)": 0.25}


def read(haply, text, *words, model="", name="t.txt"):
    """The facts of a table, and its warnings. Only `model` uses the predicate."""
    load = [haply.write("m.pl", model), "--facts", "t=" + haply.write(name, text), *words]
    (table,) = haply.json("check", *load)["tables"]
    arity = int(table["predicate"].split("/")[1])
    haply.write("m.pl", f"{model}\nquery(G) :- functor(G, t, {arity}).")
    done = haply.run(*load, "--json")
    answers = {answer["query"]: answer["value"] for answer in json.loads(done.stdout)["answers"]}
    return {query: value for query, value in answers.items() if query.startswith("t(")}, done.stderr


@pytest.mark.parametrize(
    "text",
    [
        "from,to,p\na,b,50%\nb,c,25 %\n",
        "a;b;50,0%\nb;c;25%\n",
        "from,to,Probability (%)\na,b,50\nb,c,25\n",
        'a,b,"0,5"\nb,c,"0,25"\n',
        "a b +5e-1\nb c .25\n",
        ",from,to,p\n4,a,b,0.5\n9,b,c,0.25\n",
        "Unnamed: 0,x,y,p\n0,a,b,0.5\n1,b,c,0.25\n",
        '"","x","y","p"\n"1","a","b",0.5\n"2","b","c",0.25\n',
        '"x" "y" "p"\n"1" "a" "b" 0.5\n"2" "b" "c" 0.25\n',
        "x\ty\tp\n1\ta\tb\t0.5\n2\tb\tc\t0.25\n",
        "0,1,2\na,b,0.5\nb,c,0.25\n",
        ",0,1,2\n0,a,b,0.5\n1,b,c,0.25\n",
        "# made today\n# x p y\na 0.5 b\nb 0.25 c\n",
        "#x\ty\tscore\na\tb\t0.5\nb\tc\t0.25\n",
        "% it's \"odd\n# some other words\na b 0.5\n# and in between\nb c 0.25\n",
        "from,to,p,,\na,b,0.5,,\n,,,,\nb,c,0.25,,\n",
        "sep=:\na:b:0.5\nb:c:0.25",
        "a | b | 0.5\nb | c | 0.25\n",
    ],
)
def test_edges_as_tools_write_them(haply, text):
    assert read(haply, text) == (EDGES, "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Links\nfrom,to,p\na,b,0.5\nb,c,0.25\n", "1:1: warning: this line is taken as a title"),
        ("My own links\nx y p\na b 0.5\nb c 0.25\n", "title"),
        ("Links of 2020,,\na,b,0.5\nb,c,0.25\n", "title"),
        ("from,to,p\na,b,0.5\nfrom,to,p\nb,c,0.25\n", "3:1: warning: this row repeats the header"),
        ("a,b,0.5\n# x,y,0.1\nb,c,0.25\n", "2:1: warning: this line is taken as a comment"),
    ],
)
def test_no_row_goes_without_a_word(haply, text, words):
    facts, warnings = read(haply, text)
    assert facts == EDGES
    assert words in warnings


@pytest.mark.parametrize(
    ("text", "first", "words"),
    [
        ("+2,x\n-1,y\n", "t(2,x)", ""),
        ("x,NaN\ny,3\n", "t(x,'NaN')", ""),
        ("x,\ny,3\n", "t(x,'')", ""),
        ("007,x\n120,y\n", "t('007',x)", ""),
        ("2020-01-02,x\n2020-01-03,y\n", "t('2020-01-02',x)", ""),
        ("x 4\ny n/a\nz 5\n", "t(x,4)", ""),
        ("x,many\ny,3\nz,many\nw,4\nv,5\n", "t(x,many)", ""),
        ("x,y\ny,z\n", "t(x,y)", ""),
        ("n1,n2\nn3,n4\n", "t(n1,n2)", ""),
        ("ann,bob\ncid,dan\n", "t(ann,bob)", "--header"),
        ("x,2,many\ny,3,4\n", "t(x,2,many)", "--header"),
        ("name,2019\ny,3\n", "t(name,2019)", "--header"),
        ("town,people\ny,3\n", "t(y,3)", ""),
        ("town,people\ny,3\nz,few\nw,4\n", "t(y,3)", "--header"),
        ("town,area\n,km\nx,3\ny,4\n", "t(x,3)", "title"),
        ("town,area\n,-\nx,3\ny,4\n", "t('',-)", "units"),
        ("town,area\nx,3\ny,4\nTotal,7\n", "t(x,3)", "sums the others"),
        ("Source,Target\nx,y\n", "t(x,y)", ""),
        ("gene_a,Gene B,effect\nx,y,z\n", "t(x,y,z)", "--header"),
        ("#f00,3\n#0f0,4\n", "t('#f00',3)", ""),
        ("#x,3\ny,4\n#z,5\n", "t('#x',3)", ""),
        ("#x,3\ny,4\n", "t('#x',3)", "comment"),
        ("#1,3\n2,4\n", "t(2,4)", "comment"),
        (",size\nx,3\ny,4\n", "t(x,3)", ""),
        ("x,y;z,0.5\nu,v;w,0.5\n", "t(x,'y;z')", ""),
        ("x;1,2,3\ny;4,5,6\n", "t(x,'1,2,3')", "--separator"),
        ('"say \\"x\\"" 3\n"y" 4\n', "t('say \"x\"',3)", ""),
    ],
)
def test_the_first_row(haply, text, first, words):
    facts, warnings = read(haply, text)
    assert next(iter(facts)) == first
    assert words in warnings and bool(words) == bool(warnings)


@pytest.mark.parametrize(
    ("cells", "values", "is_doubtful"),
    [
        (["12,500", "1,250,000"], ["12500", "1250000"], False),
        (["12,500", "1,5"], ["12.5", "1.5"], False),
        (["12,500", "2.5"], ["12500", "2.5"], False),
        (["12,500", *["1"] * 300, "1,234.5"], ["12500", "1", "1234.5"], False),
        (["12,500", "980"], ["12.5", "980"], True),
        (["12.500", "1.250,5"], ["12500", "1250.5"], False),
        (["12.500", "980"], ["12.5", "980"], False),
        (["1 250", "2'500", "\N{MINUS SIGN}3"], ["1250", "2500", "-3"], False),
        (["10.100.200.250", "1.500"], ["'10.100.200.250'", "1.5"], False),
        (["+4915112345", "612 345 678"], ["'+4915112345'", "'612 345 678'"], False),
        (["+123456789", "-4"], ["123456789", "-4"], False),
        (["99999", "1e+05"], ["99999", "100000"], False),
        (["2.0e+00", *["3"] * 300, "2.5"], ["2.0", "3", "2.5"], False),
        (["2.0", "3.0"], ["2.0", "3.0"], False),
        (["2.0", "NaN"], ["2", "'NaN'"], False),
        (["12e3", "ab12"], ["'12e3'", "ab12"], False),
        (['"2.1"', '"2.10"'], ["'2.1'", "'2.10'"], False),
        (['"2.1"', '"2.2"', '"2.1"'], ["2.1", "2.2"], False),
        (["7.1%", "150%"], ["0.071", "1.5"], False),
        (["1" + "0" * 30, "1e999"], ["1" + "0" * 30, "'1e999'"], False),
    ],
)
def test_a_column_says_how_its_numbers_are_meant(haply, cells, values, is_doubtful):
    facts, warnings = read(haply, "value\tname\n" + "".join(f"{cell}\tx\n" for cell in cells))
    assert list(facts) == [f"t({value},x)" for value in values]
    assert ("--decimal-mark" in warnings) == is_doubtful


@pytest.mark.parametrize(
    ("text", "model", "facts"),
    [
        ("a,b,0.5\n", "P::t(X,Y) :- t(X,Y,P).", {"t(a,b,0.5)": 1}),
        ("from,to,weight\na,b,7\n", "q :- t(_,_,_).", {"t(a,b,7)": 1}),
        ("x,belief,y\na,0.5,b\n", "q :- t(_,_).", {"t(a,b)": 0.5}),
        ("x y combined_score\na b 1\nb c 250\n", "q :- t(_,_).", {"t(a,b)": 0.001, "t(b,c)": 0.25}),
        (",x,y\n0,a,b\n", "q :- t(_,_,_).", {"t(0,a,b)": 1}),
        (",x,p\nr,a,0.5\n", "q :- t(_).", {"t(a)": 0.5}),
        ("fern,tall\nmoss,3\n", "q :- t(fern,_).", {"t(fern,tall)": 1, "t(moss,3)": 1}),
        ("ann,bob\ncid,dan\n", "q(_). query(q(ann)).", {"t(ann,bob)": 1, "t(cid,dan)": 1}),
        ("x;1,2,3\n", "q :- t(_,_,_).", {"t('x;1',2,3)": 1}),
        ("New York\nRome\nSan Jose\n", "q :- t('New York').", {"t('New York')": 1, "t('Rome')": 1, "t('San Jose')": 1}),
        ("x,2.0\n", "q :- t(_,2).", {"t(x,2)": 1}),
        ("2.0 3.0\n", "q(_). query(q(2)).", {"t(2,3)": 1}),
        ("x,2e+00\n", "q :- t(_,2.0).", {"t(x,2.0)": 1}),
        ("+3,x\n", "q :- t('+3',_).", {"t('+3',x)": 1}),
        ("a,b,0.5\n", "% q :- t(_,_,_).", {"t(a,b)": 0.5}),
    ],
)
def test_the_model_settles_a_doubt(haply, text, model, facts):
    assert read(haply, text, model=model) == (facts, "")


OPTIONS = [
    ("town,people\nx,3\n", "header", "no", {"t(town,people)": 1, "t(x,3)": 1}),
    ("1,2\n3,4\n", "header", "yes", {"t(3,4)": 1}),
    ("x y:3\n", "separator", ":", {"t('x y',3)": 1}),
    ("1,2\n", "separator", "none", {"t(1.2)": 1}),
    ("x\t12,500\n", "decimal-mark", ".", {"t(x,12500)": 1}),
    ("x\t12.500\n", "decimal-mark", ",", {"t(x,12500)": 1}),
    ("Łódź,3\n".encode("iso-8859-2"), "encoding", "ISO-8859-2", {"t('Łódź',3)": 1}),
    ("0.5,x\n", "probability-column", "1", {"t(x)": 0.5}),
]


@pytest.mark.parametrize(("text", "option", "value", "facts"), OPTIONS)
def test_an_option_decides(haply, text, option, value, facts):
    assert read(haply, text, "--" + option, value) == (facts, "")
    directive = f":- load_facts(t, 't.txt', [{option.replace('-', '_')}('{value}')])."
    assert haply.answers(haply.write("m.pl", directive), *(f"-q{fact}" for fact in facts)) == facts


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("부산,대구", "cp949"),
        ("東京,大阪", "cp932"),
        ("北京,x", "gbk"),
        ("Да,Нет", "cp1251"),
        ("Wrocław,Poznań", "cp1250"),
        ("Köln,Nürnberg", "cp850"),
    ],
)
def test_another_code_page_is_refused_until_it_is_named(haply, text, code):
    saved = f"from,to\n{text}\n".encode(code)
    assert "--encoding" in haply.error("--facts", "t=" + haply.write("t.csv", saved), input="")["message"]
    assert next(iter(read(haply, saved, "--encoding", code)[0])).replace("'", "") == f"t({text})"


@pytest.mark.parametrize(
    "text", ["São João", "à", "m²", "«Größe»", "Hämeenlinna päällä", "d\N{RIGHT SINGLE QUOTATION MARK}été", "5 €"]
)
def test_western_text_is_read(haply, text):
    assert next(iter(read(haply, f"from,to\n{text},x\n".encode("cp1252"))[0])).replace("'", "") == f"t({text},x)"


def test_how_a_table_was_understood_is_shown(haply):
    words = ["--facts", "t=" + haply.write("t.csv", "# note\n;x;p\n0;a;0,5\n1;b;1\n")]
    said = "t.csv: 2 rows of t/1; parted by ';'; from line 2; header , x, p; "
    said += "column 1 numbers the rows; probability in column 3"
    assert said in haply.run(*words, "--stats", input="").stderr
    assert haply.run("check", *words, input="").stdout == said + "\n"


def test_check_lists_the_doubts_of_a_table(haply):
    (warning,) = haply.json("check", "--facts", "t=" + haply.write("t.csv", "ann,bob\ncid,dan\n"), input="")["warnings"]
    assert (warning["file"], warning["line"]) == ("t.csv", 1)


def database(haply, script):
    with sqlite3.connect(haply.folder / "d.db") as connection:
        connection.executescript(script)
    return haply.write("m.pl", ":- use_module(library(db)). :- sqlite_load('d.db').")


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16le", "UTF-16be"])
def test_the_values_of_a_database(haply, encoding):
    values = "('Köln'), (''), (-9007199254740993), (0.5), (NULL), (x'00ff'), (x'6869')"
    model = database(haply, f"pragma encoding = '{encoding}'; create table é (v); insert into é values {values};")
    read_back = ["'Köln'", "''", "-9007199254740993", "0.5", "null", "'x\\'00ff\\''", "hi"]
    assert list(haply.answers(model, "-q", "é(_)")) == [f"é({value})" for value in read_back]


def test_a_full_text_index_and_a_broken_view_hide_no_table(haply):
    script = "create virtual table n using fts5(a); insert into n values ('x y'); create view v as select * from gone;"
    done = haply.run("check", database(haply, script), "--json")
    assert [(table["predicate"], table["rows"]) for table in json.loads(done.stdout)["tables"]] == [("n/1", 1)]
    assert "the table v" in done.stderr


def test_the_time_limit_holds_inside_a_database(haply):
    script = "create view v as with recursive c(i) as (select 1 union all select i+1 from c) select max(i) from c;"
    assert haply.error(database(haply, script), "-t", "0.2", status=3)["kind"] == "timeout"
