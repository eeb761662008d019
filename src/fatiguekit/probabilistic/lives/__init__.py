"""Life models of a material with defects. In: a population and a law, or coupons. Out: a LifeModel."""
