bin_PROGRAMS += simloom
simloom_SOURCES = gen/driver/main.c
simloom_LDADD = libgenerator.a libsimloom.a $(XXHASH_LIBS) $(RUNTIME_LIBS) -lm

# Tests link with the generator too, to read descriptions.
noinst_LIBRARIES = libgenerator.a
AM_CPPFLAGS += \
	-DHOST_COMPILER='"$(CC)"' -DRUNTIME_LIBRARIES='"$(LDFLAGS) $(RUNTIME_LIBS) -lm"' \
	-DREPLAY_LIBRARIES='"$(REPLAY_LIBS)"' -DSANITIZER_FLAGS='"$(SANITIZE)"' \
	-DSOURCE_DIRECTORY='"$(srcdir)"' -DDATA_DIRECTORY='"$(pkgdatadir)"' \
	-DLIBRARY_DIRECTORY='"$(pkglibdir)"'
libgenerator_a_SOURCES = $(generated_parser) \
	gen/behaviour/builtin.c \
	gen/behaviour/builtin.h \
	gen/behaviour/check.h \
	gen/behaviour/code.h \
	gen/behaviour/constant.c \
	gen/behaviour/effects.c \
	gen/behaviour/effects.h \
	gen/behaviour/expression.c \
	gen/behaviour/function.c \
	gen/behaviour/name.c \
	gen/behaviour/privileged.c \
	gen/behaviour/scope.c \
	gen/behaviour/scope.h \
	gen/behaviour/statement.c \
	gen/behaviour/storage.c \
	gen/behaviour/value.c \
	gen/behaviour/view.c \
	gen/behaviour/width.c \
	gen/driver/bpc.c \
	gen/driver/build_cache.c \
	gen/driver/build_cache.h \
	gen/driver/cache.c \
	gen/driver/commands.h \
	gen/driver/generate.c \
	gen/driver/inspect.c \
	gen/driver/installation.c \
	gen/driver/installation.h \
	gen/driver/jobs.c \
	gen/driver/jobs.h \
	gen/driver/kit.c \
	gen/driver/kit.h \
	gen/driver/simulator.c \
	gen/driver/simulator.h \
	gen/driver/templates.c \
	gen/driver/templates.h \
	gen/driver/toolchain.c \
	gen/driver/toolchain.h \
	gen/driver/training.c \
	gen/driver/training.h \
	gen/emit/abi.c \
	gen/emit/behaviour.c \
	gen/emit/board.c \
	gen/emit/cache_shapes.c \
	gen/emit/cache_state.c \
	gen/emit/caches.c \
	gen/emit/caches.h \
	gen/emit/decoder.c \
	gen/emit/emit.h \
	gen/emit/handlers.c \
	gen/emit/isa.c \
	gen/emit/machine.c \
	gen/emit/native.c \
	gen/emit/parts.h \
	gen/emit/paused.c \
	gen/emit/predictors.c \
	gen/emit/privileged.c \
	gen/emit/semantics.c \
	gen/emit/timing.c \
	gen/emit/value.c \
	gen/model/abi.c \
	gen/model/abi.h \
	gen/model/board.c \
	gen/model/board.h \
	gen/model/cache.c \
	gen/model/cache.h \
	gen/model/coherence.c \
	gen/model/component.c \
	gen/model/component.h \
	gen/model/drive.c \
	gen/model/encoding.c \
	gen/model/extensions.c \
	gen/model/fusion.c \
	gen/model/gdb.c \
	gen/model/hierarchy.c \
	gen/model/hierarchy.h \
	gen/model/isa.c \
	gen/model/isa.h \
	gen/model/isa_hooks.c \
	gen/model/isa_parts.h \
	gen/model/library.c \
	gen/model/library.h \
	gen/model/machine.c \
	gen/model/machine.h \
	gen/model/operand.c \
	gen/model/overlap.c \
	gen/model/pipeline.c \
	gen/model/pipeline.h \
	gen/model/plain_access.c \
	gen/model/plain_access.h \
	gen/model/policy.c \
	gen/model/policy.h \
	gen/model/predictor.c \
	gen/model/predictor.h \
	gen/model/prefetcher.c \
	gen/model/prefetcher.h \
	gen/model/property.c \
	gen/model/protocol.c \
	gen/model/protocol.h \
	gen/model/protocol_proof.c \
	gen/model/selection.c \
	gen/model/settings.c \
	gen/model/settings.h \
	gen/model/traits.c \
	gen/model/usage.c \
	gen/model/usage.h \
	gen/support/arena.c \
	gen/support/arena.h \
	gen/support/file.c \
	gen/support/file.h \
	gen/support/spelling.c \
	gen/support/spelling.h \
	gen/support/symbol.c \
	gen/support/symbol.h \
	gen/support/table.c \
	gen/support/table.h \
	gen/support/text.c \
	gen/support/text.h \
	gen/syntax/actions.c \
	gen/syntax/actions.h \
	gen/syntax/diagnostics.c \
	gen/syntax/diagnostics.h \
	gen/syntax/lexer.h \
	gen/syntax/number.c \
	gen/syntax/number.h \
	gen/syntax/parser.c \
	gen/syntax/parser.h \
	gen/syntax/source.c \
	gen/syntax/source.h \
	gen/syntax/tree.h

# A release carries the generated lexer and parser.
generated_parser = gen/syntax/grammar.c gen/syntax/grammar.h gen/syntax/lexer.c
BUILT_SOURCES += $(generated_parser)
MAINTAINERCLEANFILES = $(generated_parser)
EXTRA_DIST += gen/syntax/grammar.y gen/syntax/lexer.re

gen/syntax/grammar.c: gen/syntax/grammar.y
	$(AM_V_GEN)$(MKDIR_P) gen/syntax && $(LEMON) -q -l -dgen/syntax $(srcdir)/gen/syntax/grammar.y
# Lemon writes the header with the parser, but leaves an unchanged one alone.
gen/syntax/grammar.h: gen/syntax/grammar.c
	$(AM_V_at)test ! -f $@ || touch $@
gen/syntax/lexer.c: gen/syntax/lexer.re
	$(AM_V_GEN)$(MKDIR_P) gen/syntax && \
		$(RE2C) -W -i --no-generation-date -o $@ $(srcdir)/gen/syntax/lexer.re

# It has the compiler and the libraries built in.
gen/driver/toolchain.$(OBJEXT): Makefile
