MODELS = models/*.exp
PROPERTIES = properties/*.mcl
EXPECT = expected.tsv
MEMORY = 500M
TIMEOUT = 60

include $(shell pmc --campaign-mk)
