# Rules for GNU Make that check every property on every model. A campaign's Makefile is:
#
#     MODELS = models/*.exp
#     PROPERTIES = properties/*.mcl
#     include $(shell pmc --campaign-mk)
#
# `make -j` checks the pairs whose files or options have changed, and writes the reports.

# The limits of each pair.
MEMORY ?= $(or $(call pmc_optional,PMC_MEMORY),2G)
TIMEOUT ?= $(or $(call pmc_optional,PMC_TIMEOUT),600)
THREADS ?= $(or $(call pmc_optional,PMC_THREADS),1)
# The verdicts that get a diagnostic: false, all or none.
DIAG ?= false
# What becomes of a TRUE with a trigger that never fires: pass or fail.
VACUOUS ?= pass
# What starts the pairs: local, slurm or parallel.
RUNNER ?= local
# The folder of the results and the reports.
RESULTS ?= results
PMC_CAMPAIGN ?= pmc-campaign

# These five are empty by default. They stay undefined here, or `EXPECT ?= TRUE` behind the include would be lost.
#     EXPECT        TRUE or FALSE for every pair, or a file of lines MODEL PROPERTY VERDICT
#     PMC_FLAGS     further options for pmc, as the shell would split them
#     PMC_STRICT    1 to make it an error that a property names a label which its model lacks
#     SWEEP         values of --define for which each model is checked, such as N=2..6 or N=2,4 BUG=0,1
#     RUNNER_FLAGS  further arguments for srun or parallel
pmc_optional = $(if $(filter undefined,$(origin $1)),,$($1))

# Make cannot have any file name as a target, so no name of the user's becomes one. The lists go to pmc-campaign as
# quoted text, and it answers with a Makefile of the pairs that remain to be checked.
define pmc_newline


endef
pmc_quote = '$(subst $(pmc_newline), ,$(subst ','\'',$1))'
pmc_option = $(if $(strip $2),--$1=$(call pmc_quote,$(strip $2)))
pmc_folder = $(or $(strip $(RESULTS)),.)
pmc_result = $(call pmc_quote,$(pmc_folder)/$1)
pmc_reports = $(call pmc_result,results.tsv) $(call pmc_result,results.xml) $(call pmc_result,results.html)
pmc_settings = --models=$(call pmc_quote,$(MODELS)) --properties=$(call pmc_quote,$(PROPERTIES)) \
    --flags=$(call pmc_quote,$(call pmc_optional,PMC_FLAGS)) $(call pmc_option,results,$(pmc_folder)) \
    $(call pmc_option,expect,$(call pmc_optional,EXPECT)) $(call pmc_option,diag,$(DIAG)) \
    $(call pmc_option,sweep,$(call pmc_optional,SWEEP)) \
    $(call pmc_option,vacuous,$(VACUOUS)) $(if $(filter-out 0 no false off,$(call pmc_optional,PMC_STRICT)),--strict) \
    $(call pmc_option,memory,$(MEMORY)) $(call pmc_option,timeout,$(TIMEOUT)) $(call pmc_option,threads,$(THREADS))

# Make's own options of one letter. MAKEFLAGS holds them in words such as `kn` (the first) or `-kn`, among long options,
# the arguments of -I and -O, and the variables of the command line. Under Make 3.81, a variable may come first.
# A blank or a tab within a word has a backslash before it, and a newline has none.
pmc_nothing =
pmc_tab = $(pmc_nothing)	$(pmc_nothing)
pmc_make_words = $(subst \ ,_,$(subst $(pmc_tab),_,$(subst $(pmc_newline),_,$(MAKEFLAGS))))
pmc_make_options = $(filter-out --% -I% -O%,$(filter -%,-$(pmc_make_words) $(pmc_make_words)))
pmc_make_letters = $(foreach word,$(pmc_make_options),$(if $(findstring =,$(word)),,$(word)))
pmc_make_has = $(findstring $1,$(pmc_make_letters))

pmc_plan = $(PMC_CAMPAIGN) plan $(pmc_settings) $(call pmc_option,runner,$(RUNNER)) \
    --runner-flags=$(call pmc_quote,$(call pmc_optional,RUNNER_FLAGS)) $(if $(call pmc_make_has,B),--all)
# A shell passes no signal on, so the second Make is tied to the life of the shell. If the runner fails, the report
# tells which pairs it left out.
pmc_check = { $(PMC_CAMPAIGN) supervise --while=$$$$ -- \
    $(MAKE) --no-print-directory --keep-going -f $(call pmc_result,pmc-pairs/pending.mk) || :; }
pmc_report = $(PMC_CAMPAIGN) report $(pmc_settings)
# Under -i or .IGNORE no exit status reaches Make's own, so only a signal keeps a failure from passing.
pmc_stop_make = { echo 'pmc-campaign: stopping Make, which would ignore this failure' >&2; kill $$PPID; }
pmc_insist = $(if $(call pmc_make_has,i),|| $(pmc_stop_make))

# The old reports go first, so that an interrupted campaign leaves none that is out of date.
# If EXPECT names the table among them, they stay, and the plan refuses that.
pmc_expects_own_table = [ $(call pmc_quote,$(strip $(call pmc_optional,EXPECT))) -ef $(call pmc_result,results.tsv) ]
pmc_remove_reports = { $(pmc_expects_own_table) || rm -f -- $(pmc_reports); }
pmc_real_run = $(pmc_remove_reports) && $(pmc_plan) && $(pmc_check) && $(pmc_report) $(pmc_insist)
pmc_dry_run = $(pmc_plan) --dry-run
# The + of the recipe hands the jobs of -j on, which Make 4.4 does only if it is written out. It also has the line run
# under -n, -q and -t. Status 1 is the answer to -q that there may be work to do.
pmc_run = $(if $(call pmc_make_has,n),$(pmc_dry_run),$(pmc_real_run))
pmc_run_unless_asked = $(if $(call pmc_make_has,q),exit 1,$(if $(call pmc_make_has,t),:,$(pmc_run)))

pmc_targets = campaign campaign-report campaign-clean
.PHONY: $(pmc_targets)

# The user's shell stays that of the user's rules. Make 3.81 has no `private`, and it came with `undefine`.
ifneq ($(filter undefine,$(.FEATURES)),)
$(pmc_targets): private override SHELL = /bin/sh
$(pmc_targets): private override .SHELLFLAGS = -c
endif

# Each recipe is one command behind a semicolon, so that neither .ONESHELL nor .RECIPEPREFIX changes its meaning.
campaign: ; +@$(pmc_run_unless_asked)
campaign-report: ; @$(pmc_report) $(pmc_insist)
campaign-clean: ; rm -rf -- $(call pmc_result,pmc-pairs) $(pmc_reports)
