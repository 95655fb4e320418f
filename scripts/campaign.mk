# Rules for GNU Make that check every property on every model. A campaign's Makefile is:
#
#     MODELS = models/*.exp
#     PROPERTIES = properties/*.mcl
#     include $(shell pmc --campaign-mk)
#
# `make -j` checks the pairs whose files or options have changed, and writes the reports.

# The limits of each pair.
MEMORY ?= $(or $(PMC_MEMORY),2G)
TIMEOUT ?= $(or $(PMC_TIMEOUT),600)
THREADS ?= $(or $(PMC_THREADS),1)
# Further options for pmc, as the shell would split them.
PMC_FLAGS ?=
# TRUE or FALSE for every pair, or a file of lines MODEL PROPERTY VERDICT.
EXPECT ?=
# The verdicts that get a diagnostic: false, all or none.
DIAG ?= false
# What starts the pairs: local, slurm or parallel. The flags go to srun or to parallel.
RUNNER ?= local
RUNNER_FLAGS ?=
# The folder of the results and the reports.
RESULTS ?= results
PMC_CAMPAIGN ?= pmc-campaign

# Make cannot have any file name as a target, so no name of the user's becomes one. The lists go to pmc-campaign as
# quoted text, and it answers with a Makefile of the pairs that remain to be checked.
pmc_quote = '$(subst ','\'',$1)'
pmc_option = $(if $(strip $2),--$1=$(call pmc_quote,$(strip $2)))
pmc_folder = $(or $(strip $(RESULTS)),.)
pmc_result = $(call pmc_quote,$(pmc_folder)/$1)
pmc_reports = $(call pmc_result,results.tsv) $(call pmc_result,results.xml) $(call pmc_result,results.html)
pmc_settings = --models=$(call pmc_quote,$(MODELS)) --properties=$(call pmc_quote,$(PROPERTIES)) \
    --flags=$(call pmc_quote,$(PMC_FLAGS)) $(call pmc_option,results,$(pmc_folder)) \
    $(call pmc_option,expect,$(EXPECT)) $(call pmc_option,diag,$(DIAG)) $(call pmc_option,memory,$(MEMORY)) \
    $(call pmc_option,timeout,$(TIMEOUT)) $(call pmc_option,threads,$(THREADS))
pmc_always_make = $(findstring B,$(firstword -$(MAKEFLAGS)))
# Under -n, -q and -t, Make still runs the lines that have a + or call Make.
pmc_dry_run = $(strip $(foreach flag,n q t,$(findstring $(flag),$(firstword -$(MAKEFLAGS)))))

.PHONY: campaign campaign-report campaign-clean

# The old reports go first, so that an interrupted campaign leaves none that is out of date. If the runner fails,
# the report tells which pairs it left out. With `exec`, a signal from this Make reaches the next one.
campaign:
	@rm -f -- $(pmc_reports)
	+@$(PMC_CAMPAIGN) plan $(pmc_settings) $(call pmc_option,runner,$(RUNNER)) \
	    --runner-flags=$(call pmc_quote,$(RUNNER_FLAGS)) $(if $(pmc_always_make),--all) $(if $(pmc_dry_run),--dry-run)
	-@$(if $(pmc_dry_run),:,exec $(MAKE) --no-print-directory --keep-going -f $(call pmc_result,pmc-pairs/pending.mk))
	@$(PMC_CAMPAIGN) report $(pmc_settings)

campaign-report:
	@$(PMC_CAMPAIGN) report $(pmc_settings)

campaign-clean:
	rm -rf -- $(call pmc_result,pmc-pairs) $(pmc_reports)
