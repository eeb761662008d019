"""The last step: the readers. In: named columns. Out: a Campaign, DefectList, History or other record."""
