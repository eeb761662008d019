"""The shared records. In: a lab's values. Out: a checked Material, Defect, Specimen or Campaign."""
