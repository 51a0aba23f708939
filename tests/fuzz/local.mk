# Clang builds all of Simloom once more, with sanitizers, for the fuzzer and for a sanitized command
# and simulator. `make check` uses level 0, which is the quickest to build and has no coverage, so
# that the seed alone decides what is tried. `make fuzz` uses level 1. Tracing comparisons too would
# halve its speed, since most of them are UBSan's.
FUZZ_LEVEL = 0
fuzz_checks_0 = -mllvm -asan-instrumentation-with-call-threshold=0
fuzz_coverage_1 = -fsanitize-coverage=inline-8bit-counters,pc-table
fuzz_build = fuzz/O$(FUZZ_LEVEL)
# It finds the descriptions only from the top of the build.
fuzz_command = simloom-sanitized-O$(FUZZ_LEVEL)
fuzz_programs = $(fuzz_build)/fuzzer $(fuzz_command) $(fuzz_build)/simulator
fuzz_machines = bare complete process
fuzz_models = abi caches isa machine predictors
fuzz_wrapped = fopen link mkdir mkfifo open openat ppoll recv rename send symlink \
	sl_connection_listen sl_container_read sl_form_read_arguments

fuzzer_sources = \
	tests/fuzz/fence.c \
	tests/fuzz/fuzz.c \
	tests/fuzz/generator.c \
	tests/fuzz/runs.c \
	tests/fuzz/targets/assembly.c \
	tests/fuzz/targets/bpc.c \
	tests/fuzz/targets/checkpoint.c \
	tests/fuzz/targets/description.c \
	tests/fuzz/targets/elf.c \
	tests/fuzz/targets/gdb.c \
	tests/fuzz/targets/trace.c \
	tests/fuzz/targets/virtio.c \
	tests/fuzz/text.c

fuzz_tests = \
	tests/fuzz/targets.test \
	tests/fuzz/words.test
TESTS += $(fuzz_tests)
EXTRA_DIST += \
	$(fuzz_tests) \
	$(fuzzer_sources) \
	tests/fuzz/bare.machine \
	tests/fuzz/common.sh \
	tests/fuzz/complete.machine \
	tests/fuzz/failures \
	tests/fuzz/fuzz.h \
	tests/fuzz/generator.h \
	tests/fuzz/guests/devices.s \
	tests/fuzz/guests/evolve.c \
	tests/fuzz/guests/pair.s \
	tests/fuzz/guests/sweep.S \
	tests/fuzz/machines.c \
	tests/fuzz/machines.h \
	tests/fuzz/process.machine \
	tests/fuzz/run \
	tests/fuzz/runs.h \
	tests/fuzz/seeds.sh \
	tests/fuzz/simulator.c

fuzz_objects = $(patsubst %.c,$(fuzz_build)/%.o,$(filter %.c,$1))
fuzz_library_objects = $(call fuzz_objects,$(libgenerator_a_SOURCES) $(libsimloom_a_SOURCES))
fuzz_machine_objects = $(call fuzz_objects,tests/fuzz/machines.c) \
	$(fuzz_machines:%=$(fuzz_build)/%.o)
fuzz_flags = -std=gnu11 -O$(FUZZ_LEVEL) $(SANITIZERS) $(fuzz_checks_$(FUZZ_LEVEL))
fuzz_compile = $(FUZZ_CC) $(DEFS) $(AM_CPPFLAGS) $(CPPFLAGS) $(fuzz_flags) -gline-tables-only
fuzz_link = $(FUZZ_CC) $(SANITIZERS) $(LDFLAGS) -o $@ $(filter %.o %.a,$^) \
	$(XXHASH_LIBS) $(REPLAY_LIBS) $(RUNTIME_LIBS) -lm

# What the targets themselves do is no guide to the fuzzer.
$(fuzz_build)/%.o: %.c | $(BUILT_SOURCES)
	$(AM_V_CC)$(MKDIR_P) $(@D) && $(fuzz_compile) -MMD -MP -c -o $@ $< \
		$(if $(filter tests/%,$*),$(WARNINGS),-w $(fuzz_coverage_$(FUZZ_LEVEL)))
-include $(wildcard $(addprefix $(fuzz_build)/,*/*/*.d */*/*/*.d))

$(fuzz_build)/library.a: $(fuzz_library_objects)
	$(AM_V_AR)rm -f $@ && $(AR) crT $@ $^

# A machine is its generated files without the handlers. It is compiled again only if they change,
# and exports only its main function, under a name of its own.
$(fuzz_machines:%=$(fuzz_build)/%.sum): $(fuzz_build)/%.sum: tests/fuzz/%.machine simloom$(EXEEXT) \
		$(nobase_dist_pkgdata_DATA)
	$(AM_V_GEN)$(MKDIR_P) $(@D) && ./simloom gen $< -o $(@D)/$* && \
		cat $(@D)/$*/*.[ch] $(filter %.h,$^) | cksum >$@.new && { cmp -s $@.new $@ || mv $@.new $@; }
$(fuzz_machines:%=$(fuzz_build)/%.o): $(fuzz_build)/%.o: $(fuzz_build)/%.sum
	$(AM_V_CC)cd $(@D)/$* && \
		$(FUZZ_CC) $(fuzz_flags) -w -I'$(abs_srcdir)/runtime/include' \
			-Dmain=$*_main -Dsl_main=fuzz_take_model -c $$(ls $(fuzz_models:=.c) 2>/dev/null) && \
		$(FUZZ_CC) -r -nostdlib -o all *.o && objcopy --keep-global-symbol=$*_main all ../$*.o

$(fuzz_build)/fuzzer: $(call fuzz_objects,$(fuzzer_sources)) $(fuzz_machine_objects) \
		$(fuzz_build)/library.a
	$(AM_V_CCLD)$(fuzz_link) -fsanitize=fuzzer $(fuzz_wrapped:%=-Xlinker --wrap=%)
$(fuzz_build)/simulator: $(call fuzz_objects,tests/fuzz/simulator.c) $(fuzz_machine_objects) \
		$(fuzz_build)/library.a
	$(AM_V_CCLD)$(fuzz_link)
$(fuzz_command): $(call fuzz_objects,$(simloom_SOURCES)) $(fuzz_build)/library.a
	$(AM_V_CCLD)$(fuzz_link)

.PHONY: fuzz fuzz-programs clean-fuzz
fuzz-programs: $(fuzz_programs)
if HAVE_FUZZER
tests/fuzz/targets.log: $(fuzz_programs)
fuzz: all
	$(AM_V_at)$(MAKE) $(AM_MAKEFLAGS) FUZZ_LEVEL=1 fuzz-programs
	$(AM_V_at)$(AM_TESTS_ENVIRONMENT) FUZZ_LEVEL=1 FUZZ_SECONDS='$(FUZZ_SECONDS)' \
		$(srcdir)/tests/fuzz/run $(FUZZ_ONLY)
else
fuzz:
	@echo 'configure found no Clang with libFuzzer; ./bootstrap check installs it' >&2; exit 1
endif

clean-local: clean-fuzz
clean-fuzz:
	rm -rf fuzz/O? simloom-sanitized-O?
