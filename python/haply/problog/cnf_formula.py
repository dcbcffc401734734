from haply.problog.formula import LogicFormula

CNF = LogicFormula
