"""How people write. In: the text of one cell. Out: the number, unit or quantity that it stands for."""
