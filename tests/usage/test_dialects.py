import pytest

HUGIN = """net { }
node rain { states = ("yes" "no"); }
node mud { states = ("deep" "none"); }
potential (rain) { data = (0.2 0.8); }
potential (mud | rain) { data = ((0.9 0.1) (0.25 0.75)); }
"""
BIF = """network field { }
variable rain { type discrete [2] { yes, no }; }
variable mud { type discrete [2] { deep, none }; }
probability (rain) { table 0.2, 0.8; }
probability (mud | rain) { (yes) 0.9, 0.1; (no) 0.25, 0.75; }
"""
MODELS = {
    "lpad.pl": (
        ":- use_module(library(pita)).\n:- pita.\n:- begin_lpad.\nred:0.3 ; blue:0.5 :- lit.\nlit:0.5.\n:- end_lpad.\n",
        "blue",
        0.25,
    ),
    "uniform.cpl": ("face(F):uniform(F,[1,2,3,4]).\nlow :- face(F), F < 4.\n", "low", 0.75),
    "discrete.cpl": ("size(S):discrete(S,[s:0.2,m:0.5,l:0.3]).\n", "size(m)", 0.5),
    "problog1.pl": (":- use_module(library(problog)).\n0.4::a.\n0.5::b ; 0.25::c <-- problog_not(a).\n", "c", 0.15),
    "repeated.pl": (":- repeated hit/0.\n0.3::hit.\ntwice :- hit, hit.\n", "twice", 0.09),
    "prism.psm": (
        "values(die,[a,b]).\n:- set_sw(die,[0.1,0.9]).\npair(X,Y) :- msw(die,X), msw(die,Y).\n",
        "pair(a,b)",
        0.09,
    ),
    "icl.ail": ("prob storm:0.2.\nprob calm:0.6, gusty:0.4.\nlate <- storm.\nlate <- gusty & ~storm.\n", "late", 0.52),
    "datalog.pd": (
        "0.7 about(d1,fish).\n0.5 cites(d2,d1).\nnear(D,T) :- cites(D,E) & about(E,T).\n",
        "near(d2,fish)",
        0.35,
    ),
    "field.net": (HUGIN, "mud(deep)", 0.38),
    "field.bif": (BIF, "mud(deep)", 0.38),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_and_its_conversion_have_the_right_answer(haply, name):
    text, query, value = MODELS[name]
    assert haply.answers(haply.write(name, text), "-q", query) == {query: pytest.approx(value)}
    haply.run("convert", name, "-o", "plain.pl")
    assert haply.answers("plain.pl", "--dialect", "problog", "-q", query) == {query: pytest.approx(value)}
    assert haply.answers(name, "-q", query, "--method", "montecarlo")[query] == pytest.approx(value, abs=0.02)


def test_an_error_points_at_the_users_text(haply):
    error = haply.error(haply.write("m.cpl", "a:0.5.\n\nb:0.5 ; c:0.5 :- a, missing.\n"), "-q", "b")
    assert (error["kind"], error["line"]) == ("unknown_predicate", 3)


def test_what_is_not_supported_is_refused_by_name(haply):
    assert "clpr" in haply.error(haply.write("m.cpl", ":- use_module(library(clpr)).\na:0.5.\n"), "-q", "a")["message"]


def test_an_intervention_cuts_off_the_causes(haply):
    haply.write("m.pl", "0.2::cause. 0.9::effect :- cause. query(cause).")
    assert haply.answers("m.pl", "-e", "effect") == {"cause": pytest.approx(1)}
    assert haply.answers("m.pl", "-e", "do(effect)") == {"cause": pytest.approx(0.2)}


def test_a_long_prism_chain_is_answered(haply):
    rules = """values(next(_),[s,t]). values(show(_),[x,y]).
        chain(_,[]). chain(S,[O|Os]) :- msw(show(S),O), msw(next(S),T), chain(T,Os).
        xs :- findall(x, between(1,500,_), Xs), chain(s,Xs)."""
    assert haply.answers(haply.write("m.psm", rules), "-q", "xs")["xs"] == pytest.approx(0.5**500, rel=1e-9, abs=0)


def test_an_exported_network_reads_back(haply):
    haply.write("m.pl", "0.3::a. 0.2::b; 0.5::c :- a. 0.4::d :- \\+b. d :- c. query(d).")
    haply.run("bn", "m.pl", "--format", "hugin", "-o", "m.net")
    assert sorted(haply.answers("m.net", "-q", "d(_)").values())[1] == pytest.approx(1 - haply.answers("m.pl")["d"])
