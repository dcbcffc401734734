from haply.problog.formula import LogicFormula

SDD = LogicFormula
