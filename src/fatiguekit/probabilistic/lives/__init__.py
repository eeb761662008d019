"""Life models of a material with defects. In: a population and a growth law. Out: a LifeModel and its bounds."""
