AC_INIT([Simloom], [0.1.0], [], [simloom])
AC_CONFIG_SRCDIR([gen/driver/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])
AC_REQUIRE_AUX_FILE([tap-driver.sh])

dnl Automake's rules put the prefix between quotes of both kinds, and make expands it.
AS_CASE([$prefix], [*[[\"\'\`\\\#\$]]*], [AC_MSG_ERROR(
    [make cannot install under a prefix with a quote, a backslash, a hash or a dollar sign; install elsewhere, and then move the directory])])

AC_PROG_CC
: "${ARFLAGS=cr}"
AC_SUBST([ARFLAGS])
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_AWK

# A release tarball carries the generated lexer and parser, so these two may be absent.
AC_CHECK_PROG([RE2C], [re2c], [re2c], [false])
AC_CHECK_PROG([LEMON], [lemon], [lemon], [false])
AS_IF([test ! -f "$srcdir/gen/syntax/grammar.c" && { test "$RE2C" = false || test "$LEMON" = false; }],
      [AC_MSG_ERROR([building from a checkout needs re2c and lemon; ./bootstrap installs them])])

PKG_CHECK_MODULES([RUNTIME], [libelf jansson libzstd])
RUNTIME_LIBS="$RUNTIME_LIBS -pthread"
AC_CHECK_LIB([fdt], [fdt_create], [RUNTIME_LIBS="$RUNTIME_LIBS -lfdt"],
             [AC_MSG_ERROR([libfdt is missing; ./bootstrap installs it])])
PKG_CHECK_MODULES([REPLAY], [zlib liblzma])
AC_CHECK_LIB([bz2], [BZ2_bzDecompress], [REPLAY_LIBS="$REPLAY_LIBS -lbz2"],
             [AC_MSG_ERROR([libbz2 is missing; ./bootstrap installs it])])
PKG_CHECK_MODULES([SLIRP], [slirp])
# Like slirp, these three are loaded only by a run that needs them.
PKG_CHECK_MODULES([TCL], [tcl8.6], [], [PKG_CHECK_MODULES([TCL], [tcl >= 8.6 tcl < 8.7])])
PKG_CHECK_MODULES([TYPES], [libdw libbpf >= 1])
PKG_CHECK_MODULES([XXHASH], [libxxhash])
PKG_CHECK_MODULES([MPFR], [mpfr], [have_mpfr=yes], [have_mpfr=no])
AM_CONDITIONAL([HAVE_MPFR], [test "$have_mpfr" = yes])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
WARNINGS="-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wold-style-definition"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_ARG_ENABLE([sanitizers],
              [AS_HELP_STRING([--enable-sanitizers],
                              [check Simloom and its simulators with ASan and UBSan])])
AC_SUBST([SANITIZERS], ["-fsanitize=address,undefined -fno-sanitize-recover=all -DSL_SANITIZED"])
AS_IF([test "$enable_sanitizers" = yes], [SANITIZE="$SANITIZERS"], [SANITIZE=])
AC_SUBST([SANITIZE])

AC_ARG_VAR([FUZZ_CC], [the Clang that builds the fuzzer for the tests])
AC_CHECK_PROG([FUZZ_CC], [clang], [clang], [false])
AC_CACHE_CHECK([whether Clang has libFuzzer], [simloom_cv_fuzzer],
               [echo 'int LLVMFuzzerTestOneInput(void) { return 0; }' >conftest.c
                AS_IF([$FUZZ_CC $SANITIZERS -fsanitize=fuzzer -o conftest conftest.c 2>&AS_MESSAGE_LOG_FD],
                      [simloom_cv_fuzzer=yes], [simloom_cv_fuzzer=no])
                rm -f conftest conftest.c])
AM_CONDITIONAL([HAVE_FUZZER], [test "$simloom_cv_fuzzer" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
