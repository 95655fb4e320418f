MODELS = m.aut
PROPERTIES = *.mcl

include $(shell pmc --campaign-mk)
