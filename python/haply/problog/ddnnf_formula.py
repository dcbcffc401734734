from haply.problog.formula import LogicFormula

DDNNF = LogicFormula
